-- Answers, and the status of each error code.
local cjson = require "cjson"

---@alias gateway.Code sign.Code|"unauthorized"|"forbidden"|"not_found"|"bad_method"|"bad_type"

local STATUS = {
  invalid = 400,
  unsupported = 422,
  nak = 502,
  io = 502,
  busy = 503,
  timeout = 504,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  bad_method = 405,
  bad_type = 415,
}

local respond = {}

---@param media_type string
---@param body string
function respond.with(media_type, body)
  ngx.header["Content-Type"] = media_type
  ngx.header["Content-Length"] = #body
  ngx.print(body)
end

---@param value table
function respond.json(value)
  respond.with("application/json", cjson.encode(value) .. "\n")
end

---@param message string
---@param code gateway.Code
function respond.failure(message, code)
  ngx.status = STATUS[code]
  respond.json { message = message, code = code }
end

return respond
