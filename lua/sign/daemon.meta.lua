---@meta sign.daemon
-- What `signctl` asks of the system, in C. It is not public.

---@class sign.daemon
---@field catch_reload fun() from now on SIGHUP is kept for `take_signals`
---@field catch_signals fun(): integer?, string? a descriptor that is readable after SIGTERM, SIGINT or SIGHUP; a second SIGTERM or SIGINT ends the process a second later
---@field take_signals fun(): boolean, boolean whether it has been told to stop, and to reload, since the last call
---@field notify fun(socket: string, text: string, may_wait: boolean): true?, string? tells systemd
---@field reserve_standard_streams fun() keeps a port or a file from taking the number of a closed one
---@field open_log fun(): integer a descriptor of standard error, for `write_some`
---@field write_some fun(fd: integer, bytes: string): integer?, string? how many it took without waiting
---@field lock_file fun(path: string, held?: integer): integer|false|nil, string? a descriptor, or false if another process has it; it keeps or closes `held`
---@field replace_file fun(path: string, bytes: string, folder: string): true?, string? a power cut leaves the old file or the new
---@field is_plain_file fun(path: string): boolean?, number|string false for a folder, a pipe or a device; then when it was written, or the error
---@field is_same_file fun(path: string, other: string): boolean
---@field host_name fun(): string
---@field uptime fun(): number seconds since the boot, with those spent asleep
---@field allow_many_ports fun() raises the limit on descriptors as far as it may
local daemon = {}

return daemon
