---@meta sign.child
-- Calls a function in a copy of this process, in C. It is not public. The copy has a lower
-- priority, none of our ports or sockets, and 60 seconds to live. Nothing here blocks.

---@class sign.child.Child: userdata
---@field fd fun(self): integer readable when `read` has something to say
---@field read fun(self): string? more of what the function returned or raised, or ""; nothing at the end
---@field reap fun(self): boolean? whether the function returned; nothing until the process has ended

---@class sign.child
---@field start fun(action: fun(): string): sign.child.Child?, string?
local child = {}

return child
