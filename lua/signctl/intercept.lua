---A stand-in for a device, so that a command sees what a schedule's runner sends.
---@param device sign.Device
---@param send fun(command: sign.Command): any, string?, sign.Code? in place of the device's own
---@return sign.Device
return function(device, send)
  local stand_in = {}
  function stand_in.transmit(_, command)
    return send(command)
  end
  return setmetatable(stand_in, { __index = device })
end
