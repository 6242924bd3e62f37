-- What last happened to each sign, in a dictionary that every worker sees.
local json = require "signctl.json"

local dictionary = ngx.shared.sign_gateway

---@class gateway.Result
---@field ok boolean
---@field time number seconds since 1970; the fraction tells two quick results apart
---@field message? string
---@field code? sign.Code

local history = {}

local function read(key)
  local stored = dictionary:get(key)
  return stored and json.decode(stored)
end

---@param name string
---@param shown gateway.Showing? what was delivered
---@param message? string or why nothing was
---@param code? sign.Code
function history.record(name, shown, message, code)
  local result = { ok = shown ~= nil, time = ngx.now(), message = message, code = code }
  if shown then
    assert(dictionary:set("shown " .. name, json.encode(shown)))
  end
  assert(dictionary:set("result " .. name, json.encode(result)))
end

---@param name string
---@return gateway.Result?
function history.last_result(name)
  return read("result " .. name)
end

---@param name string
---@return gateway.Showing?
function history.last_shown(name)
  return read("shown " .. name)
end

return history
