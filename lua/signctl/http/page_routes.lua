-- The page's files, and the paths under /signs/NAME/page/, which are the page's own and may change.
local as_data = require("signctl.site.request").as_data
local choices_of = require "signctl.http.choices"
local contents = require "signctl.http.contents"
local describe_draft = require "signctl.http.draft"
local files = require "signctl.files"
local respond = require "signctl.http.respond"
local runtime = require "sign.runtime"

local FOLDER = debug.getinfo(1, "S").source:match("^@(.*/)") .. "page/"
local FILE_LIMIT = 1024 * 1024
local MEDIA_TYPES = { html = "text/html", css = "text/css", js = "text/javascript" }
local NEEDS_SERVICE = "this path needs signctl serve"

local function choices(_, _, entry)
  return respond.json(choices_of(entry))
end

-- The service holds its signs' ports, so a command must go through it.
local function draft(backend, request, entry)
  local way = { "-c", backend.config.file_name }
  if backend.site then
    way = { "--service", "http://" .. (request.headers.host or "127.0.0.1") }
  end
  local described, message, code = describe_draft(entry, request.body, way)
  return described and respond.json(described) or respond.failure(message, code)
end

local function now(backend, _, entry)
  if not backend.site then
    return respond.failure(NEEDS_SERVICE, "not_found")
  end
  return respond.json(contents.now(backend.site, entry))
end

local function week(backend, _, entry)
  if not backend.site then
    return respond.failure(NEEDS_SERVICE, "not_found")
  end
  local described, message, code = as_data(contents.week, entry, math.floor(runtime.wall_time()))
  return described and respond.json(described) or respond.failure(message, code)
end

local page_routes = {
  ---@type table<string, table<string, signctl.http.Route>>
  UNDER_SIGN = {
    ["/page/choices"] = { GET = { handle = choices, is_slow = true } },
    ["/page/draft"] = { POST = { handle = draft, is_slow = true } },
    ["/page/now"] = { GET = { handle = now, is_slow = true } },
    ["/page/week"] = { GET = { handle = week, is_slow = true } },
  },
}

---The page holds no secret, and is where the token is typed.
---@param path string
---@return table<string, signctl.http.Route>? methods
function page_routes.find_file(path)
  local name = path == "/" and "index.html" or path:match("^/([a-z_]+%.[a-z]+)$")
  local media_type = name and MEDIA_TYPES[name:match("[a-z]+$")]
  local body = media_type and files.read_bytes(FOLDER .. name, FILE_LIMIT)
  if not body then
    return nil
  end
  local function handle()
    return respond.with(media_type .. "; charset=utf-8", body)
  end
  return { GET = { handle = handle, is_public = true } }
end

return page_routes
