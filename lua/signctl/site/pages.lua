-- The pages of one sign, which show whenever no request does.
local Page = require "signctl.site.page"

local NONE = {}

---@class signctl.Pages: sign.Chooser
---@field private list signctl.Page[]
---@field private readers signctl.Readers
---@field private listener signctl.PageListener
local Pages = {}
Pages.__index = Pages

---@param readers signctl.Readers
---@param listener signctl.PageListener
---@return signctl.Pages
function Pages.new(readers, listener)
  return setmetatable({ list = NONE, readers = readers, listener = listener }, Pages)
end

function Pages:close()
  for _, page in ipairs(self.list) do
    page:close()
  end
end

---@param content? signctl.Content
---@param output signctl.Output
function Pages:configure(content, output)
  if not content then
    self:close()
    self.list = NONE
    return
  end
  self.list = { self.list[1] or Page.new(self.readers, self.listener) }
  self.list[1]:configure(content, output)
end

function Pages:choose(now, resolve)
  if not self.list[1] then
    return resolve(nil)
  end
  return self.list[1].layers:choose(now, resolve)
end

local function first_of(self, method, now)
  for _, page in ipairs(self.list) do
    local result = method(page, now)
    if result then
      return result
    end
  end
  return nil
end

function Pages:problem()
  return first_of(self, Page.function_problem)
end

---@param now number
---@return sign.Problem? problem that of a followed source
function Pages:source_problem(now)
  return first_of(self, Page.problem, now)
end

---@param now number
---@return string?
function Pages:warning(now)
  return first_of(self, Page.warning, now)
end

---@param now number
---@return string? warning one that has not been taken before
function Pages:take_warning(now)
  return first_of(self, Page.take_warning, now)
end

---@return boolean? whether a followed source has given one
function Pages:has_value()
  return first_of(self, Page.has_value)
end

---@return boolean?
function Pages:has_functions()
  return first_of(self, Page.has_functions)
end

---Has the sources read, if that is due.
---@param now number
---@return number due when to call it again
function Pages:update(now)
  local due = math.huge
  for _, page in ipairs(self.list) do
    due = math.min(due, page:update(now))
  end
  return due
end

---@param convert fun(moment: number): number
---@return signctl.SavedPage?
function Pages:snapshot(convert)
  return self.list[1] and self.list[1]:snapshot(convert)
end

---@param saved signctl.SavedPage
---@param convert fun(time: number): number
function Pages:restore(saved, convert)
  if self.list[1] then
    self.list[1]:restore(saved, convert)
  end
end

return Pages
