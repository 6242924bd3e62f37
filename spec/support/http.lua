-- One HTTP request to a server on loopback.
local cjson = require "cjson"
local http = require "socket.http"
local ltn12 = require "ltn12"

-- Returns status, headers, body, and `json` if the body is that.
return function(port, method, path, body, headers)
  local chunks, all_headers = {}, { ["Content-Length"] = #(body or "") }
  for name, value in pairs(headers or {}) do
    all_headers[name] = value
  end
  local _, status, response_headers = assert(http.request {
    url = ("http://127.0.0.1:%s%s"):format(port, path),
    method = method,
    headers = all_headers,
    source = ltn12.source.string(body or ""),
    sink = ltn12.sink.table(chunks),
  })
  local response = { status = status, headers = response_headers, body = table.concat(chunks) }
  if response.body ~= "" and (response_headers["content-type"] or ""):find("^application/json") then
    response.json = cjson.decode(response.body)
  end
  return response
end
