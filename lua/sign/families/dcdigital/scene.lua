local LAMPS = { countup = "first", countdown = "last" }
local CLOCK_RUN, TIMER_RUN = 3599, 599 -- seconds after which an SVG starts over

---@param state sign.DcdigitalState
---@return sign.DigitsScene
return function(state)
  local command = state.setting.command
  return {
    kind = "digits",
    count = 4,
    color = "red",
    has_marks = true,
    lamp = LAMPS[command],
    runs_for = command == "clock" and CLOCK_RUN or state.running_since and TIMER_RUN or 0,
    text_at = state:forecast(),
  }
end
