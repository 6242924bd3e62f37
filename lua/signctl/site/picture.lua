-- A picture of one request as it stands now, drawn from what a runner sends for it.
local Layer = require "sign.schedule.layer"
local plan = require "sign.schedule.plan"
local request = require "signctl.site.request"
local Runner = require "sign.schedule.runner"
local runner_options = require "sign.schedule.options"

---@param entry signctl.Entry
---@param saved? signctl.SavedRequest with times on the clock of `runtime.now`; none is a blank sign
---@return string? svg
---@return string? message why the sign cannot show it
---@return sign.Code? code
return function(entry, saved)
  local simulator = entry:new_simulator()
  if not saved then
    return simulator:render("svg")
  elseif request.is_action(saved.request) then
    return nil, "this request has nothing to show", "invalid"
  end
  local value, message, code = request.value(saved.request, entry)
  local showable
  if value then
    showable, message, code = request.as_data(plan.try_all, entry.device, value)
  end
  if not showable then
    return nil, message, code
  end
  local layer = Layer.new { name = "set", priority = 0, value = value, since = saved.at }
  layer.plan = plan.if_fixed(showable)
  layer:set_pauses(saved.paused_at, saved.paused_for)
  local runner = Runner.new(entry.device, runner_options(entry.device))
  runner:put(layer)
  simulator:feed(assert(plan.bytes(runner:plan().plan)))
  return simulator:render("svg")
end
