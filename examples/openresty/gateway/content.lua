-- From an HTTP request's body to a request for a sign.
local files = require "gateway.files"
local request = require "signctl.site.request"

local READERS = {
  ["text/plain"] = function(body)
    return { text = body }
  end,
  ["text/x-sign-markup"] = function(body)
    return { markup = body }
  end,
  ["application/json"] = request.decode,
}

local content = {}

---A body in many small chunks outgrows nginx's buffer, and goes to a file.
---@return string
function content.body()
  ngx.req.read_body()
  local path = ngx.req.get_body_file()
  return path and files.read(path) or ngx.req.get_body_data() or ""
end

---@return signctl.Request? request
---@return string? message
---@return gateway.Code? code
function content.of_request()
  local read = READERS[(ngx.var.content_type or ""):lower():match("^[^;%s]*")]
  if not read then
    local message = "the Content-Type must be text/plain, text/x-sign-markup or application/json"
    return nil, message, "bad_type"
  end
  return read(content.body())
end

return content
