---@param state sign.SignaltechState
---@return sign.DigitsScene
return function(state)
  local shown = state.shown
  return {
    kind = "digits",
    count = state.digits,
    color = (shown == "FULL" or shown == "CLSd") and "red" or "green",
    runs_for = 0,
    text_at = function()
      return shown
    end,
  }
end
