-- Where the library's own messages go: to standard error, unless the program has a log of its own.
local stderr = {}

local writer

---@param write fun(text: string) takes whole lines from now on
function stderr.redirect(write)
  writer = write
end

---@param text string whole lines
function stderr.write(text)
  if writer then
    writer(text)
  else
    io.stderr:write(text)
  end
end

return stderr
