-- The paths, and what each method does there.
local choices_of = require "gateway.choices"
local cjson = require "cjson"
local content = require "gateway.content"
local describe_draft = require "gateway.draft"
local devices = require "sign.device"
local files = require "gateway.files"
local history = require "gateway.history"
local request = require "signctl.site.request"
local respond = require "gateway.respond"
local showing = require "gateway.showing"
local signs = require "gateway.signs"

local SVG = "image/svg+xml"

local function list()
  local entries = {}
  for index, target in ipairs(signs.sorted) do
    entries[index] = {
      name = target.name,
      family = target.family,
      markup = target.takes_markup,
      simulated = target.is_simulated,
      last = history.last_result(target.name) or cjson.null,
    }
  end
  respond.json { signs = entries }
end

local function encode_request(target)
  local asked, message, code = content.of_request()
  if not asked then
    return nil, message, code
  end
  local bytes
  bytes, message, code = request.encode(asked, target)
  return bytes, message, code, asked
end

local function logged(target, sent, message, code)
  if not sent then
    ngx.log(ngx.WARN, "sign ", target.name, ": ", message)
  end
  return sent, message, code
end

local function conclude(target, shown, message, code)
  history.record(target.name, shown, message, code)
  if not shown then
    return respond.failure(message, code)
  end
  respond.json { ok = true }
end

local function run_timer(target, command)
  local timer = showing.timer(history.last_shown(target.name))
  if not timer then
    return respond.failure(select(2, request.refuse_without_timer(target)))
  end
  local device = target.device
  local sent, message, code = logged(target, device:send(device:encode(command, timer)))
  local shown = history.last_shown(target.name) -- another request may have had the port first
  if showing.timer(shown) then
    shown = showing.after(shown, command)
  end
  conclude(target, sent and shown, message, code)
end

local function show(target)
  local bytes, message, code, asked = encode_request(target)
  local sent
  if code == "bad_type" then
    return respond.failure(message, code)
  elseif asked and (asked.pause or asked.resume) then
    return run_timer(target, asked.pause and "pause" or "resume")
  elseif bytes then
    local function encode() -- a clock is read again once the port is ours
      return asked.clock and request.encode(asked, target) or bytes
    end
    sent, message, code = logged(target, devices.deliver_fresh(target.device, encode))
  end
  conclude(target, sent and showing.new(asked), message, code)
end

local function timer_route(command)
  local function handle(target)
    return run_timer(target, command)
  end
  return { method = "POST", handle = handle }
end

local function picture(target)
  respond.with(SVG, showing.draw(target, history.last_shown(target.name)))
end

local function preview(target)
  local bytes, message, code, asked = encode_request(target)
  if not bytes then
    return respond.failure(message, code)
  end
  respond.with(SVG, showing.draw(target, showing.new(asked)))
end

local function choices(target)
  respond.json(choices_of(target))
end

local function draft(target)
  local described, message, code = describe_draft(target, content.body())
  if not described then
    return respond.failure(message, code)
  end
  respond.json(described)
end

---@class gateway.Route
---@field method string
---@field handle fun(target?: signctl.Entry)
---@field is_public? boolean it needs no token

-- The page holds no secret, and is where the token is typed.
local function page_file(name, media_type)
  local body = files.read(ngx.config.prefix() .. "page/" .. name)
  local function handle()
    respond.with(media_type .. "; charset=utf-8", body)
  end
  return { method = "GET", handle = handle, is_public = true }
end

local FIXED = {
  ["/"] = page_file("index.html", "text/html"),
  ["/page.css"] = page_file("page.css", "text/css"),
  ["/signs"] = { method = "GET", handle = list },
}

for name in ("page api controls copy dom editor layouts overview pickers store"):gmatch("%a+") do
  FIXED["/" .. name .. ".js"] = page_file(name .. ".js", "text/javascript")
end

local UNDER_SIGN = {
  [""] = { method = "PUT", handle = show },
  ["/picture.svg"] = { method = "GET", handle = picture },
  ["/preview"] = { method = "POST", handle = preview },
  ["/pause"] = timer_route("pause"),
  ["/resume"] = timer_route("resume"),
  ["/page/choices"] = { method = "GET", handle = choices },
  ["/page/draft"] = { method = "POST", handle = draft },
}

local routes = {}

---@param path string
---@return gateway.Route? route
---@return string? name of the sign in the path
function routes.find(path)
  local name, rest = path:match("^/signs/([^/]+)(.*)$")
  return FIXED[path] or UNDER_SIGN[rest], name
end

---@param route? gateway.Route
---@param name? string
function routes.follow(route, name)
  local method, target = ngx.req.get_method(), signs.by_name[name]
  if not route or name and not target then
    return respond.failure("no such sign or path; GET /signs lists the signs", "not_found")
  elseif route.method ~= (method == "HEAD" and "GET" or method) then
    ngx.header["Allow"] = route.method == "GET" and "GET, HEAD" or route.method
    return respond.failure("this path takes " .. route.method, "bad_method")
  end
  return route.handle(target)
end

return routes
