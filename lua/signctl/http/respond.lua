-- Responses, and the status of each error code.
local json = require "signctl.json"

---@alias signctl.http.Code sign.Code|"unauthorized"|"forbidden"|"not_found"|"bad_method"|"too_large"|"bad_type"|"internal"

---@class signctl.http.Response
---@field status integer
---@field headers table<string, string> all but the length
---@field body string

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
  too_large = 413,
  bad_type = 415,
  internal = 500,
}

local POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
  .. "img-src blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

local respond = { BODY_LIMIT = 65536 }

---@param media_type string
---@param body string
---@param status? integer
---@return signctl.http.Response
function respond.with(media_type, body, status)
  local headers = {
    ["Content-Type"] = media_type,
    ["Content-Security-Policy"] = POLICY,
    ["X-Content-Type-Options"] = "nosniff",
    ["Cross-Origin-Resource-Policy"] = "same-origin",
    ["Cache-Control"] = "no-store",
  }
  return { status = status or 200, headers = headers, body = body }
end

---@param value table
---@param status? integer
---@return signctl.http.Response
function respond.json(value, status)
  return respond.with("application/json", json.encode(value) .. "\n", status)
end

---@param message? string
---@param code? signctl.http.Code
---@param is_kept? boolean the service goes on trying
---@return signctl.http.Response
function respond.failure(message, code, is_kept)
  local response =
    respond.json({ message = message, code = code, kept = is_kept }, STATUS[code] or 500)
  if code == "unauthorized" then
    response.headers["WWW-Authenticate"] = "Bearer"
  end
  return response
end

---@return signctl.http.Response
function respond.too_large()
  return respond.failure("the body is longer than 64 KiB", "too_large")
end

---@return signctl.http.Response
function respond.internal()
  return respond.failure("the server failed; its log says why", "internal")
end

return respond
