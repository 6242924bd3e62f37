-- The KiB that Lua holds, without garbage.
return function()
  collectgarbage()
  collectgarbage() -- what finalizers let go of
  return collectgarbage("count")
end
