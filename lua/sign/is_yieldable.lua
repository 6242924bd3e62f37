local CAN_BE_CROSSED = rawget(_G, "jit") and { [pcall] = true, [xpcall] = true } or {}

-- Lua 5.1 and nginx cannot be asked, so look for a C function in the way.
local function has_clear_stack()
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Snf")
    if not frame then
      return true
    elseif frame.what == "C" and not CAN_BE_CROSSED[frame.func] then
      return false
    elseif frame.name == "(for generator)" and not next(CAN_BE_CROSSED) then
      return false
    end
  end
end

---Whether the running coroutine can yield from here.
---@type fun(): boolean
return rawget(coroutine, "isyieldable") or has_clear_stack
