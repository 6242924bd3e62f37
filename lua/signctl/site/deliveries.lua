-- The callers who wait to hear what became of a request.
local Event = require "sign.io.event"

local COVERED = "the request was accepted, but an alert, a page or a newer value is showing"

---@class signctl.Delivery
---@field is_delivered? boolean
---@field is_kept? boolean it has failed, and will be tried again
---@field message? string why it was not delivered
---@field code? sign.Code if that is a failure

---@class signctl.Waiter
---@field request? signctl.Request that of the layer which was put, if any; a reload makes new layers
---@field event sign.Event
---@field delivery? signctl.Delivery

local deliveries = {
  ---@type signctl.Delivery
  STOPPED = {
    message = "the sign has left the file of signs, or the service is stopping",
    code = "io",
  },
}

---@param waiters signctl.Waiter[] it joins them
---@param layer? sign.Layer
---@return signctl.Delivery
function deliveries.await(waiters, layer)
  local waiter = { request = layer and layer.tag.request, event = Event.new() }
  table.insert(waiters, waiter)
  while not waiter.delivery do
    waiter.event:wait(math.huge)
  end
  waiter.event:close()
  return waiter.delivery
end

local function judge(waiter, runner)
  local showing, is_delivered = runner:current()
  local failure = runner:failure()
  local layer = assert(showing).layer
  if waiter.request and waiter.request ~= (layer and layer.tag and layer.tag.request) then
    return { message = COVERED }
  elseif failure and not is_delivered then
    return { message = failure.message, code = failure.code, is_kept = true }
  end
  return { is_delivered = true }
end

---@param waiters signctl.Waiter[] who came before the runner's last step began
---@param runner? sign.CoreRunner none if it will take no further step
function deliveries.settle(waiters, runner)
  for _, waiter in ipairs(waiters) do
    waiter.delivery = runner and judge(waiter, runner) or deliveries.STOPPED
    waiter.event:signal()
  end
end

return deliveries
