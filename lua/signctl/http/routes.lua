-- The paths, and what each method does there. A route is a function from a request to a response,
-- so the service and nginx both call these.
local json = require "signctl.json"
local page_routes = require "signctl.http.page_routes"
local picture_of = require "signctl.site.picture"
local requests = require "signctl.site.request"
local respond = require "signctl.http.respond"
local runtime = require "sign.runtime"

local SVG = "image/svg+xml"
local BAD_TYPE = "the Content-Type must be text/plain, text/x-sign-markup or application/json"
local KEPT = "; the service keeps the request, and goes on trying"

---@class signctl.http.Request
---@field method string
---@field path string decoded, and without its query
---@field headers table<string, string> by their names in small letters
---@field body string

---What last came of a request for a sign over HTTP.
---@class signctl.http.Result
---@field ok boolean
---@field time number seconds since 1970; the fraction tells two quick results apart
---@field message? string
---@field code? sign.Code

---What stands behind the routes: the service's site, or a gateway that only passes requests on.
---@class signctl.http.Backend
---@field config signctl.Config
---@field deliver fun(self, name: string, asked: signctl.Request): signctl.Delivery
---@field refuse fun(self, name: string, message: string, code: sign.Code) a request that could not be read
---@field picture fun(self, name: string): string an SVG of what was last delivered
---@field record fun(self, name: string, result: signctl.http.Result)
---@field last fun(self, name: string): signctl.http.Result?
---@field problems fun(self): string[] all that is wrong, a line for each
---@field compute fun(self, handle: fun(): signctl.http.Response): signctl.http.Response calls the handler of a slow route
---@field site? signctl.Site where signs have a state, schedules and pages

---@class signctl.http.Route
---@field handle fun(backend: signctl.http.Backend, request: signctl.http.Request, entry: signctl.Entry): signctl.http.Response
---@field is_public? boolean it needs no token
---@field is_slow? boolean it draws; it may run in a copy of the process, so it must change nothing and never wait

local function list(backend)
  local signs = {}
  for index, entry in ipairs(backend.config.sorted) do
    signs[index] = {
      name = entry.name,
      family = entry.family,
      markup = entry.takes_markup,
      simulated = entry.is_simulated,
      last = backend:last(entry.name) or json.null(),
      state = backend.site and backend.site:status(entry.name),
      since = backend.site and backend.site:shown_since(entry.name),
    }
  end
  return respond.json { signs = signs }
end

local function health(backend)
  local problems = backend:problems()
  if problems[1] then
    return respond.json({ ok = false, problems = problems }, 503)
  end
  return respond.json { ok = true }
end

local KINDS = {
  ["text/plain"] = "set",
  ["text/x-sign-markup"] = "markup",
  ["application/json"] = "request",
}

local function kind_of(request)
  return KINDS[(request.headers["content-type"] or ""):lower():match("^[^;%s]*")]
end

local function conclude(backend, name, delivery)
  local message, code = delivery.message, delivery.code
  if delivery.is_kept then
    message = message .. KEPT
  end
  local result = { ok = not code, time = runtime.wall_time(), message = message, code = code }
  backend:record(name, result)
  if code then
    return respond.failure(message, code, delivery.is_kept)
  elseif delivery.is_delivered then
    return respond.json { ok = true }
  end
  return respond.json({ ok = true, delivered = false, message = message }, 202)
end

local function put(backend, request, entry)
  if not kind_of(request) then
    return respond.failure(BAD_TYPE, "bad_type")
  end
  local asked, message, code = requests.READERS[kind_of(request)](request.body)
  if not asked then
    backend:refuse(entry.name, message, code)
    return conclude(backend, entry.name, { message = message, code = code })
  end
  return conclude(backend, entry.name, backend:deliver(entry.name, asked))
end

local function always(asked)
  return function(backend, _, entry)
    local delivery = backend:deliver(entry.name, asked)
    if delivery.code == "invalid" or delivery.code == "unsupported" then -- `last` stays as it is
      return respond.failure(delivery.message, delivery.code)
    end
    return conclude(backend, entry.name, delivery)
  end
end

local function picture(backend, _, entry)
  return respond.with(SVG, backend:picture(entry.name))
end

local function preview(_, request, entry)
  if not kind_of(request) then
    return respond.failure(BAD_TYPE, "bad_type")
  end
  local asked, message, code = requests.READERS[kind_of(request)](request.body)
  local svg
  if asked then
    svg, message, code = picture_of(entry, { request = asked })
  end
  return svg and respond.with(SVG, svg) or respond.failure(message, code)
end

---@type table<string, table<string, signctl.http.Route>> by path, and then by method
local AT_ROOT = {
  ["/signs"] = { GET = { handle = list } },
  ["/health"] = { GET = { handle = health } },
}

---@type table<string, table<string, signctl.http.Route>>
local UNDER_SIGN = {
  [""] = { PUT = { handle = put }, DELETE = { handle = always { text = "" } } },
  ["/picture.svg"] = { GET = { handle = picture, is_slow = true } },
  ["/preview"] = { POST = { handle = preview, is_slow = true } },
  ["/pause"] = { POST = { handle = always { pause = true } } },
  ["/resume"] = { POST = { handle = always { resume = true } } },
}

local function refuse_path()
  return respond.failure("no such sign or path; GET /signs lists the signs", "not_found")
end

local function refuse_method(methods)
  local names = {}
  for name in pairs(methods) do
    table.insert(names, name)
  end
  table.sort(names, function(one, other)
    return one > other
  end)
  local response = respond.failure("this path takes " .. table.concat(names, " or "), "bad_method")
  response.headers.Allow = table.concat(names, ", ") .. (methods.GET and ", HEAD" or "")
  return response
end

local function find_methods(path)
  local name, rest = path:match("^/signs/([^/]+)(.*)$")
  if name then
    return UNDER_SIGN[rest] or page_routes.UNDER_SIGN[rest], name
  end
  return AT_ROOT[path] or page_routes.find_file(path)
end

---It may wait for a sign. The host leaves the body out of its answer to HEAD.
---@param backend signctl.http.Backend
---@param guard signctl.http.Guard
---@param request signctl.http.Request
---@return signctl.http.Response
return function(backend, guard, request)
  local methods, name = find_methods(request.path)
  local route = methods and methods[request.method == "HEAD" and "GET" or request.method]
  local admitted, message, code = guard:admit(request, methods and (methods.GET or {}).is_public)
  local entry = backend.config.by_name[name]
  if not admitted then
    return respond.failure(message, code)
  elseif not methods or name and not entry then
    return refuse_path()
  elseif not route then
    return refuse_method(methods)
  elseif route.is_slow then
    return backend:compute(function()
      entry = backend.config.by_name[name] -- the file may have been read again meanwhile
      return entry and route.handle(backend, request, entry) or refuse_path()
    end)
  end
  return route.handle(backend, request, entry)
end
