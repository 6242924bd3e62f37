-- All that a sign has been asked to show. The layer of highest priority is in control, and among
-- equals the newest. There is no I/O here, and no clock.

---What chooses among layers: these by priority, and the service's pages by turns. It calls `resolve`
---to learn what a layer would show.
---@class sign.Chooser
---@field choose fun(self, now: number, resolve: fun(layer?: sign.Layer): sign.Showing, wall: integer): sign.Showing
---@field problem fun(self): sign.Problem? that of a function which is failing

---@class sign.Layers: sign.Chooser
---@field private list sign.Layer[] oldest first
---@field private by_name table<string, sign.Layer>
local Layers = {}
Layers.__index = Layers

---@return sign.Layers
function Layers.new()
  return setmetatable({ list = {}, by_name = {} }, Layers)
end

---@param name string
---@return sign.Layer?
function Layers:get(name)
  return self.by_name[name]
end

---@return sign.Layer[] layers oldest first; they are not to be added to or removed meanwhile
function Layers:all()
  return self.list
end

---@param name string
function Layers:remove(name)
  local layer = self.by_name[name]
  if not layer then
    return
  end
  self.by_name[name] = nil
  for index = #self.list, 1, -1 do
    if self.list[index] == layer then
      table.remove(self.list, index)
      return
    end
  end
end

---@param layer sign.Layer
function Layers:put(layer)
  local earlier = self.by_name[layer.name]
  if earlier then
    layer:inherit(earlier)
    self:remove(layer.name)
  end
  self.by_name[layer.name] = layer
  table.insert(self.list, layer)
end

---Drops the layers that are over.
---@param now number
---@return sign.Layer? layer the one that is in control
function Layers:current(now)
  local list = self.list
  local kept = 0
  local top
  for index = 1, #list do
    local layer = list[index]
    list[index] = nil
    if now >= layer:ends_at() then
      self.by_name[layer.name] = nil
    else
      kept = kept + 1
      list[kept] = layer
      if not top or layer.priority >= top.priority then
        top = layer
      end
    end
  end
  return top
end

function Layers:choose(now, resolve, _)
  local layer = self:current(now)
  local showing = resolve(layer)
  if layer and showing.layer == layer then
    showing.layers = self
  end
  return showing
end

function Layers:problem()
  for _, layer in ipairs(self.list) do
    local problem = layer:problem()
    if problem then
      return problem
    end
  end
  return nil
end

return Layers
