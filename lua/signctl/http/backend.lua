-- A running site, as the routes see it.
local Children = require "signctl.http.children"
local request = require "signctl.site.request"

---What HTTP needs of whoever runs the site.
---@class signctl.http.Host
---@field on_overruled fun(self, name: string, page?: string) the set value, or that page, has come by HTTP
---@field broker_problem fun(self): string? while the broker is away

---@class signctl.http.SiteBackend: signctl.http.Backend
---@field site signctl.Site
---@field private host signctl.http.Host
---@field private children signctl.http.Children
---@field private results table<string, signctl.http.Result>
local Backend = {}
Backend.__index = Backend

---@param site signctl.Site
---@param host signctl.http.Host
---@return signctl.http.SiteBackend
function Backend.new(site, host)
  return setmetatable(
    { site = site, host = host, children = Children.new(), results = {} },
    Backend
  )
end

---@param config signctl.Config that the site has just taken
function Backend:configure(config)
  self.config = config
  for name in pairs(self.results) do
    if not config.by_name[name] then
      self.results[name] = nil
    end
  end
end

function Backend:deliver(name, asked)
  return self.site:deliver(name, asked, function()
    if asked.page or asked.add or not (asked.seconds or request.is_action(asked)) then
      self.host:on_overruled(name, asked.page)
    end
  end)
end

function Backend:refuse(name, message, code)
  self.site:refuse(name, message, code)
end

function Backend:picture(name)
  return self.site:picture(name, "svg")
end

function Backend:compute(handle)
  return self.children:compute(handle)
end

function Backend:record(name, result)
  if self.config.by_name[name] then
    self.results[name] = result
  end
end

function Backend:last(name)
  return self.results[name]
end

function Backend:problems()
  local problems = { (self.host:broker_problem()) }
  for _, entry in ipairs(self.config.sorted) do
    local status = self.site:status(entry.name)
    if not status.ok then
      table.insert(problems, entry.name .. ": " .. status.message)
    end
  end
  return problems
end

return Backend
