---@meta sign.daemon
-- What `signctl serve` asks of the system, in C. It is not public.

---@class sign.daemon
---@field catch_signals fun(): integer?, string? a descriptor that is readable after SIGTERM, SIGINT or SIGHUP
---@field take_signals fun(): boolean, boolean whether it has been told to stop, and to reload, since the last call
---@field notify fun(socket: string, text: string): true?, string? tells systemd
---@field replace_file fun(path: string, bytes: string, folder: string): true?, string? a power cut leaves the old file or the new
---@field is_plain_file fun(path: string): boolean?, number|string false for a folder, a pipe or a device; then when it was written, or the error
---@field is_same_file fun(path: string, other: string): boolean
---@field host_name fun(): string
---@field allow_many_ports fun() raises the limit on descriptors as far as it may
local daemon = {}

return daemon
