---@meta sign.core
-- The C module, as the rest of the library sees it. It is not public.

---A family with one device's options.
---@class sign.core.Codec: userdata

---A picture for any sign, at its own size.
---@class sign.Image: userdata

---@class sign.PortInfo
---@field path string
---@field transport "usb"|"bluetooth"|"native"
---@field description? string
---@field manufacturer? string
---@field product? string
---@field serial? string
---@field vendor_id? integer
---@field product_id? integer

---A descriptor that never blocks, closed on collection: a virtual sign's end of a port, an alarm,
---a poller or a look-up.
---@class sign.core.Channel: userdata
---@field fd fun(self): integer
---@field read fun(self): string?, string?, "io"|"ended"? "" if nothing has come
---@field write fun(self, bytes: string): integer?, string?, sign.Code? how many it took
---@field accept fun(self): sign.core.Channel?, string?, sign.Code?
---@field signal fun(self) makes an alarm readable
---@field watch fun(self, fd: integer, mode?: "read"|"write"|"hang-up"): boolean has a poller report it once
---@field ready fun(self): integer[] what a poller reports
---@field close fun(self)

---What carries out a link's steps; csrc/link/link.h describes them. Each method takes the time, a
---deadline, the bytes and the device's rules. It returns a result; or nil, message, code; or false
---and what to wait for (a time, a descriptor and a mode) before it is called again.
---@class sign.Connection
---@field open function
---@field prepare function
---@field write function
---@field drain? function only C calls this on a port of its own
---@field check? function the same
---@field read function
---@field close function
---@field inspect? function between commands; it fails if the other end has gone
---@field losses? fun(self): integer, string? how often it broke after it had worked, and how the last time
---@field held? fun(self, now: number): integer?, number, boolean an open descriptor that can hang up; when it was opened; whether a server may yet drop us
---@field mode? fun(self): "tcp"|"telnet"|"rfc2217" what the server has greeted in

---@class sign.Endpoint
---@field name string for messages
---@field medium "serial"|"udp"|"tcp"|"telnet"|"rfc2217"|"custom"|"write-only"|"virtual"
---@field key? any unless it is a serial port
---@field host? string without brackets
---@field port? integer
---@field connection? sign.Connection unless C makes it
---@field retries? integer in place of the device's
---@field on_refusal? fun(message: string)

---A device's timing and line settings.
---@class sign.core.Rules: userdata

---The rules of one port, as csrc/link/link.h describes them.
---@class sign.core.Link: userdata
---@field begin fun(self, wait_until: number, attempts: integer) of a command that has had so many
---@field failed_by_sign fun(self, rules: sign.core.Rules): boolean, boolean, integer whether the sign failed the last attempt; whether any are left; how many there were
---@field closed fun(self, now: number)
---@field state fun(self): boolean, number, number whether it is open, when it may close, and when its gap ends
---@field pace fun(self, pace?: string): string gets, or sets, what another process needs to keep the gap

---@alias sign.core.Encoder fun(device: sign.Device, ...: any): string?, string?, sign.Code?

---Each family's folder describes the functions that it adds.
---@class sign.core.Family
---@field codec fun(options: table): sign.core.Codec
---@field last_address? integer
---@field vocabulary fun(): table<string, sign.Vocabulary> a new table, empty unless it shows messages
---@field show sign.core.Encoder

---@class sign.core
---@field families table<string, sign.core.Family>
---@field Message table the metatable that marks a message
---@field check_open fun(device: any) raises unless it is an open device
---@field raw_bytes sign.core.Encoder that of `send`
---@field Image table the metatable that marks an image
---@field image fun(rows: string[]): sign.Image?, string?, sign.Code?
---@field item_kinds table<string, integer>
---@field item_limit integer the most parts that a message can have and be shown
---
---Mistakes. They are raised at the nearest caller outside the folder that called `set_library_folder`.
---@field set_library_folder fun()
---@field on_mistake fun(reword: fun(message: string): string|false?) may replace each message
---@field raise fun(message: string): any
---@field describe fun(value: any): string short and printable
---@field printable fun(text: string): string with control characters and broken UTF-8 escaped
---@field unknown fun(value: any, what: string, known: table): string with "did you mean"
---@field check_integer fun(value: any, what: string, least: integer, most: integer): integer
---@field check_seconds fun(value: any, what: string): number
---@field check_options fun(options: any, known: table)
---
---Text and bytes.
---@field numeral fun(number: number): string? nothing if it is not finite
---@field plain_numeral fun(text: string): string? the same number with no plus, exponent or needless zero; nothing for other text
---@field duration fun(text: string): number? in seconds; nothing for other text
---@field real_numeral fun(number: number, style: "e"|"f"|"g", precision: integer): string
---@field find_reply fun(codec: sign.core.Codec, request: string, received: string): boolean, integer whether it holds an answer, and how many bytes are spent
---@field next_span fun(codec: sign.core.Codec, bytes: string, offset: integer, final: boolean): sign.SpanKind, string, string? the last is what a flawed packet has
---@field packet fun(codec: sign.core.Codec, span: string, known_items?: table): table calls that are given the same `known_items` share their equal items
---@field explain fun(codec: sign.core.Codec, bytes: string, first: integer, last: integer): string, integer of the spans that start in this range; the next offset
---
---Ports. Of these only `poll` blocks.
---@field common_options table<string, sign.Option>
---@field options fun(definition: sign.Family, given: any, is_for_device?: boolean): table a copy, with the defaults filled in
---@field new_rules fun(options: table, definition: sign.Family, endpoint: sign.Endpoint): sign.core.Rules it makes the options a sign.LinkSettings
---@field new_link fun(endpoint: sign.Endpoint): sign.core.Link
---@field endpoint fun(name: string, usual_port?: integer): sign.Endpoint?, string? or a problem; the usual port is 0 for a listener
---@field port_key fun(endpoint: sign.Endpoint): any the same for every name of one port
---@field new_connection fun(endpoint: sign.Endpoint): sign.Connection closed
---Goes on with a turn's command until it needs Lua: it returns "wait" or a name in sign.io.callbacks,
---and the arguments, and is given the results next time. At the end it returns nil, and the result.
---@field advance fun(link: sign.Link, turn: sign.Turn, clock: (fun(): number), ...: any): string?, ...
---@field open_poller fun(): sign.core.Channel? readable once something that it watches is ready
---@field open_pty fun(): sign.core.Channel?, sign.core.Channel|string, string the sign's end, the port's end and its path
---@field open_alarm fun(): sign.core.Channel? readable once rung, or the wall clock is set
---@field look_up fun(host: string, pending?: sign.core.Channel): string[]|sign.core.Channel?, string?, sign.Code? given a channel, call again with it once it is readable
---@field listen fun(scheme: string, address: string, port: integer): sign.core.Channel?, integer|string, sign.Code?
---@field ports fun(): sign.PortInfo[]?, string?, sign.Code?
---@field poll fun(watches: {fd: integer?, mode: "read"|"write"?}[], seconds: number) sets `ready` in each
---
---The system.
---@field monotonic_time fun(): number
---@field wall_time fun(): number
---@field read_time_zone fun() makes local time follow a change of the system's zone
---@field local_seconds fun(t: integer): integer the local date and time, as seconds on a clock that knows no zone
---@field is_running fun(action: function, argument: any): boolean whether such a call is under way in this thread
---@field read_input fun(): string?, string? what standard input has, once `poll` says so; nothing at its end
---@field to_utf8 fun(encoding: string, bytes: string): string, string by iconv; the second is an unfinished character at the end
---@field has_interrupt_handler fun(): boolean whether the process catches SIGINT
---@field is_terminal fun(fd: integer): boolean
local core = {}

return core
