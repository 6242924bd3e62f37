-- What last happened to each sign, in a dictionary that every worker sees.
local cjson = require "cjson"

local dictionary = ngx.shared.sign_gateway

---@class gateway.Result
---@field ok boolean
---@field time number seconds since 1970; the fraction tells two quick results apart
---@field message? string
---@field code? sign.Code

local history = {}

---@param name string
---@param bytes string? what was delivered
---@param message? string or why nothing was
---@param code? sign.Code
---@return gateway.Result
function history.record(name, bytes, message, code)
  local result = { ok = bytes ~= nil, time = ngx.now(), message = message, code = code }
  if bytes then
    assert(dictionary:set("bytes " .. name, bytes))
  end
  assert(dictionary:set("result " .. name, cjson.encode(result)))
  return result
end

---@param name string
---@return gateway.Result?
function history.last_result(name)
  local stored = dictionary:get("result " .. name)
  return stored and cjson.decode(stored)
end

---@param name string
---@return string bytes empty before the first delivery
function history.last_bytes(name)
  return dictionary:get("bytes " .. name) or ""
end

return history
