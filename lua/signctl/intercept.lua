---A stand-in for a device, so that a command sees what a schedule's runner sends.
---@param device sign.Device
---@param send fun(bytes: string, compose?: function): true?, string?, sign.Code? in place of the device's own
---@return sign.Device
return function(device, send)
  local stand_in = {}
  function stand_in.send(_, bytes, ...)
    if not bytes then
      return nil, ...
    end
    return send(bytes, ...)
  end
  return setmetatable(stand_in, { __index = device })
end
