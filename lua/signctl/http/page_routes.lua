-- The page's files, and the paths under /signs/NAME/page/, which are the page's own and may change.
local choices_of = require "signctl.http.choices"
local describe_draft = require "signctl.http.draft"
local files = require "signctl.files"
local respond = require "signctl.http.respond"

local FOLDER = debug.getinfo(1, "S").source:match("^@(.*/)") .. "page/"
local FILE_LIMIT = 1024 * 1024
local MEDIA_TYPES = { html = "text/html", css = "text/css", js = "text/javascript" }

local function choices(_, _, entry)
  return respond.json(choices_of(entry))
end

local function draft(backend, request, entry)
  local described, message, code = describe_draft(entry, request.body, backend.config.file_name)
  return described and respond.json(described) or respond.failure(message, code)
end

local page_routes = {
  ---@type table<string, table<string, signctl.http.Route>>
  UNDER_SIGN = {
    ["/page/choices"] = { GET = { handle = choices, is_slow = true } },
    ["/page/draft"] = { POST = { handle = draft, is_slow = true } },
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
