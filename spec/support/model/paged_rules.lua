-- The rules for a sign with pages, by docs/pages.md, and for `add`. It uses nothing of the product.
-- Whose turn comes next can hang on the order of events within a second, so `moment` has fractions.
local Rules = require "spec.support.model.rules"

local Paged = setmetatable({}, Rules)
Paged.__index = Paged

local MOST_PAGES, DURATION = 32, 10

function Paged.new(settings, now)
  local self = setmetatable(Rules.new(settings, now), Paged)
  self.moment = now
  self.pushed = {}
  self.order = {}
  self.covered_until = 0
  return self
end

local function place_of(pages, id)
  for place, page in ipairs(pages) do
    if page.id == id then
      return place
    end
  end
end

-- The sign's own, the file's, and the pushed ones, which stand in for any of the same name.
function Paged:pages()
  local entry, pages = self.settings, {}
  if entry.topic or entry.window or entry.otherwise then
    pages[1] = { id = "own" }
  end
  for number, page in ipairs(entry.pages) do
    local name = page.name or tostring(number)
    table.insert(pages, setmetatable({ id = name }, { __index = page }))
  end
  for _, page in ipairs(self.pushed) do
    pages[place_of(pages, page.id) or #pages + 1] = page
  end
  return pages
end

function Paged:is_within(hours)
  local time = os.date("%H:%M", self.now)
  return not hours or time >= hours.from and time < hours.to
end

function Paged:offer_of(page)
  if page.id == "own" then
    local showing, item = Rules.page(self)
    return showing ~= "nothing" and { showing, item } or nil
  elseif page.content then
    return { "page", page }
  end
  local text = page.follows and self.east or page.text
  if text and text ~= "" and self:is_within(page.during) and self:is_within(page.window) then
    return { "page", Rules.new_item { text = text } }
  end
end

-- A page that has gone leaves the turn to whichever now follows the one that was before it.
function Paged:last_place(pages)
  for place = place_of(self.order, self.turn) or 0, 1, -1 do
    local found = place_of(pages, self.order[place].id)
    if found then
      return found
    end
  end
  return 0
end

function Paged:turn_end(pages)
  local page = self.began and pages[place_of(pages, self.turn)]
  return page and self.began + (page.duration or DURATION) or math.huge
end

function Paged:take_turns(pages)
  local last = self:last_place(pages)
  local offer = place_of(pages, self.turn) and self:offer_of(pages[last])
  if offer and self.moment < self:turn_end(pages) then
    self.began = self.began or self.moment
    return offer
  end
  for step = 1, offer and #pages - 1 or #pages do
    local page = pages[(last + step - 1) % #pages + 1]
    local other = self:offer_of(page)
    if other then
      self.turn, self.began = page.id, self.moment
      return other
    end
  end
  self.began = offer and self.began or nil
  return offer
end

function Paged:page()
  local pages = self:pages()
  if not self:is_within(self.settings.during) then
    self.began = nil
    return "nothing"
  end
  local offer = self:take_turns(pages) or { "nothing" }
  if place_of(pages, self.turn) then
    self.order = pages
  end
  if #pages == 0 or #pages == 1 and pages[1].id == "own" then -- there are no turns to take
    self.turn, self.began = nil, nil
  end
  return offer[1], offer[2]
end

function Paged:choose()
  if self.alerts[1] or self:set_value() or self.moment < self.covered_until then
    self.began = nil
  end
  if self.moment < self.covered_until and not self.alerts[1] then
    return "alert"
  end
  return Rules.choose(self)
end

function Paged:expect()
  local expected = Rules.expect(self)
  expected.page = expected.showing == "page" and self.turn or nil
  return expected
end

function Paged:next_moment()
  local soonest = math.huge
  local function consider(moment)
    soonest = moment > self.moment and math.min(soonest, moment) or soonest
  end
  consider(self.covered_until)
  consider(self:turn_end(self:pages()))
  for _, page in ipairs(self.pushed) do
    consider(page.gone_at)
  end
  return soonest
end

function Paged:pass(seconds)
  Rules.pass(self, seconds)
  for _, page in ipairs(self.pushed) do
    page.ran = page.ran + (page.is_paused and 0 or seconds)
  end
  local moment = self.now
  while moment < self.now + 1 do
    self.moment = moment
    self.pushed = Rules.keep(self.pushed, function(page)
      return moment < page.gone_at
    end)
    if not self.is_stopped then
      self:choose()
    end
    moment = self:next_moment()
  end
end

function Paged:note_alerts()
  self.covered_until = 0
  for _, alert in ipairs(self.alerts) do
    alert.gone_at = alert.gone_at or self.moment + alert.content.seconds
    self.covered_until = math.max(self.covered_until, alert.gone_at)
  end
end

-- Failing those, the last of the pushed timers, though it is not its turn.
function Paged:timer()
  local timers = Rules.keep(self.pushed, Rules.is_timer)
  return Rules.timer(self) or timers[#timers]
end

function Paged:push(asked)
  local place = place_of(self.pushed, asked.page) or #self.pushed + 1
  if asked.text == "" then
    table.remove(self.pushed, place)
    return true
  elseif place > MOST_PAGES or not self:can_show(asked) then
    return false
  end
  local page = Rules.new_item(asked)
  page.id, page.duration = asked.page, asked.duration
  page.gone_at = self.moment + (asked.seconds or math.huge)
  self.pushed[place] = page
  return true
end

function Paged:add(amount)
  local item = self:set_value() or select(2, self:page())
  local number = item and tonumber(item.content.text or "") or 0
  return Rules.obey(self, { text = ("%d"):format(number + amount) })
end

function Paged:obey(asked)
  if asked.page then
    return self:push(asked)
  elseif asked.add then
    return self:add(asked.add)
  end
  local is_accepted = Rules.obey(self, asked)
  self:note_alerts()
  return is_accepted
end

function Paged:follows_east()
  return Rules.keep(self.settings.pages, function(page)
    return page.follows
  end)[1] ~= nil
end

function Paged:hear(name, text, is_repeat)
  Rules.hear(self, name, text, is_repeat)
  if name == "east" and self:follows_east() then
    self.east = text
  end
end

function Paged:ask_again()
  local count = #self.pushed
  Rules.ask_again(self)
  self:note_alerts()
  self.pushed = Rules.keep(self.pushed, function(page)
    return self:can_show(page.content)
  end)
  self.refused_at = #self.pushed < count and self.now or self.refused_at
  self.began = nil
end

function Paged:reload(settings)
  Rules.reload(self, settings)
  self.east = self:follows_east() and self.east or nil
end

function Paged:stop()
  self.is_stopped = true
end

-- The round begins again.
function Paged:restart()
  Rules.restart(self)
  self.turn, self.is_stopped = nil, nil
end

return Paged
