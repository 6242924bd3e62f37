/* sign.httpd: an HTTP server that never blocks, on libmicrohttpd without its threads.
 * lua/sign/httpd.meta.lua describes it. The library's callbacks never touch Lua: a request that has
 * come whole is suspended and listed, until Lua takes it and later answers it. */
#include "transport/posix.h"

#include "binding/compat.h"

#include <fcntl.h>
#include <math.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#define SERVER "sign.httpd.Server"

enum { MOST_CONNECTIONS = 256, IDLE_SECONDS = 10, HEADER_MEMORY = 32768 };
enum { GRACE_SECONDS = 2 };   /* for which a client keeps its place in a full server */
enum { DISCARD_FACTOR = 16 }; /* many clients read no refusal until they have sent it all */

int luaopen_sign_httpd(lua_State *L);

typedef struct request {
    struct request *next; /* while it is suspended */
    struct MHD_Connection *connection;
    const char *method, *path; /* the library's, for as long as the request lasts */
    char *body;
    size_t size; /* of all that has come, which may be more than `body` holds */
    unsigned id;
    bool is_taken, has_waited;
    struct MHD_Response *response;
    unsigned status;
} request;

typedef struct {
    struct MHD_Connection *connection;
    double since; /* when it came or was last answered; never, while it waits for us */
} client;

typedef struct {
    struct MHD_Daemon *daemon;
    client clients[MOST_CONNECTIONS];
    int client_count;
    request *suspended; /* oldest first */
    size_t body_limit;
    unsigned last_id;
} server;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static client *find_client(server *self, const struct MHD_Connection *connection) {
    for (int i = 0; i < self->client_count; i++) {
        if (self->clients[i].connection == connection) {
            return &self->clients[i];
        }
    }
    return NULL;
}

static void set_since(server *self, const struct MHD_Connection *connection, double since) {
    client *found = find_client(self, connection);
    if (found != NULL) {
        found->since = since;
    }
}

static void on_connection(void *owner, struct MHD_Connection *connection, void **context,
                          enum MHD_ConnectionNotificationCode code) {
    (void)context;
    server *self = owner;
    client *found = find_client(self, connection);
    if (code == MHD_CONNECTION_NOTIFY_CLOSED && found != NULL) {
        *found = self->clients[--self->client_count];
    } else if (code == MHD_CONNECTION_NOTIFY_STARTED && self->client_count < MOST_CONNECTIONS) {
        self->clients[self->client_count++] = (client){connection, now()};
    }
}

/* A client that drips bytes is never idle, so a full server drops its slowest. Returns the seconds
 * until it should try again. */
static double make_room(server *self) {
    const client *slowest = &self->clients[0];
    for (int i = 1; i < self->client_count; i++) {
        if (self->clients[i].since < slowest->since) {
            slowest = &self->clients[i];
        }
    }
    double left = slowest->since + GRACE_SECONDS - now();
    if (left > 0) {
        return left;
    }
    shutdown(
        MHD_get_connection_info(slowest->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        SHUT_RDWR);
    return GRACE_SECONDS;
}

/* Decoded, %00 would end the path early, which would then name something else. */
static size_t unescape(void *owner, struct MHD_Connection *connection, char *text) {
    (void)owner, (void)connection;
    return strstr(text, "%00") != NULL ? strlen(text) : MHD_http_unescape(text);
}

static enum MHD_Result suspend(server *self, request *waiting) {
    request **end = &self->suspended;
    while (*end != NULL) {
        end = &(*end)->next;
    }
    *end = waiting;
    waiting->id = self->last_id = self->last_id % 1000000000 + 1;
    waiting->has_waited = true;
    set_since(self, waiting->connection, INFINITY);
    MHD_suspend_connection(waiting->connection);
    return MHD_YES;
}

static void resume(request **place) {
    request *waiting = *place;
    *place = waiting->next;
    MHD_resume_connection(waiting->connection);
}

static bool take_body(const server *self, request *reading, const char *data, size_t size) {
    size_t offset = reading->size;
    reading->size += size;
    if (reading->size > self->body_limit) {
        return reading->size <= self->body_limit * DISCARD_FACTOR;
    }
    if (reading->body == NULL) {
        reading->body = malloc(self->body_limit);
    }
    if (reading->body == NULL) {
        return false;
    }
    memcpy(reading->body + offset, data, size);
    return true;
}

static enum MHD_Result begin_request(server *self, request *fresh) {
    const char *length =
        MHD_lookup_connection_value(fresh->connection, MHD_HEADER_KIND, "Content-Length");
    if (length != NULL && strtoull(length, NULL, 10) > self->body_limit * DISCARD_FACTOR) {
        fresh->size = self->body_limit + 1;
        return suspend(self, fresh);
    }
    return MHD_YES;
}

/* NOLINTNEXTLINE(bugprone-easily-swappable-parameters): the signature is the library's */
static enum MHD_Result on_request(void *owner, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **context) {
    (void)version;
    request *current = *context;
    if (current == NULL) {
        *context = current = calloc(1, sizeof *current);
        if (current == NULL) {
            return MHD_NO;
        }
        *current = (request){.connection = connection, .method = method, .path = path};
        return begin_request(owner, current);
    }
    if (current->response != NULL) {
        return MHD_queue_response(connection, current->status, current->response);
    }
    if (current->has_waited) { /* it was given up */
        return MHD_NO;
    }
    if (*size == 0) {
        return suspend(owner, current);
    }
    bool is_taken = take_body(owner, current, data, *size);
    *size = 0;
    return is_taken ? MHD_YES : MHD_NO;
}

static void on_end(void *owner, struct MHD_Connection *connection, void **context,
                   enum MHD_RequestTerminationCode code) {
    (void)owner, (void)connection, (void)code;
    request *ended = *context;
    if (ended == NULL) {
        return;
    }
    if (ended->response != NULL) {
        MHD_destroy_response(ended->response);
    }
    free(ended->body);
    free(ended);
    *context = NULL;
}

static server *check_server(lua_State *L) {
    server *self = luaL_checkudata(L, 1, SERVER);
    luaL_argcheck(L, self->daemon != NULL, 1, "the server is closed");
    return self;
}

static int httpd_open(lua_State *L) {
    int listener = (int)luaL_checkinteger(L, 1);
    size_t body_limit = (size_t)luaL_checkinteger(L, 2);
    server *self = lua_newuserdata(L, sizeof *self);
    *self = (server){.body_limit = body_limit};
    sign_lua_set_type(L, SERVER);
    unsigned flags = MHD_ALLOW_SUSPEND_RESUME;
    if (MHD_is_feature_supported(MHD_FEATURE_EPOLL) == MHD_YES) {
        flags |= MHD_USE_EPOLL;
    }
    int own = fcntl(listener, F_DUPFD_CLOEXEC, 3); /* the library closes it */
    if (own >= 0) {
        self->daemon = MHD_start_daemon(
            flags, 0, NULL, NULL, on_request, self, MHD_OPTION_LISTEN_SOCKET, own,
            MHD_OPTION_NOTIFY_COMPLETED, on_end, self, MHD_OPTION_NOTIFY_CONNECTION, on_connection,
            self, MHD_OPTION_UNESCAPE_CALLBACK, unescape, self, MHD_OPTION_CONNECTION_LIMIT,
            (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEADER_MEMORY, MHD_OPTION_END);
    }
    if (self->daemon == NULL) {
        lua_pushnil(L);
        lua_pushliteral(L, "libmicrohttpd did not start");
        return 2;
    }
    return 1;
}

static int server_fd(lua_State *L) {
    if (MHD_is_feature_supported(MHD_FEATURE_EPOLL) != MHD_YES) {
        return 0;
    }
    lua_pushinteger(
        L, MHD_get_daemon_info(check_server(L)->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    return 1;
}

static int server_run(lua_State *L) {
    server *self = check_server(L);
    bool was_full = self->client_count == MOST_CONNECTIONS;
    MHD_run(self->daemon);
    double seconds = INFINITY;
    if (self->client_count == MOST_CONNECTIONS) {
        seconds = make_room(self);
    } else if (was_full) {
        seconds = 0; /* the library listens again only in its next run */
    }
    MHD_UNSIGNED_LONG_LONG milliseconds = 0;
    if (MHD_get_timeout(self->daemon, &milliseconds) == MHD_YES &&
        (double)milliseconds / 1000 < seconds) {
        seconds = (double)milliseconds / 1000;
    }
    lua_pushnumber(L, seconds);
    return 1;
}

typedef struct {
    const char *names[128], *values[128];
    int count;
} header_list;

static enum MHD_Result list_header(void *list, enum MHD_ValueKind kind, const char *name,
                                   const char *value) {
    (void)kind;
    header_list *headers = list;
    if (headers->count == sizeof headers->names / sizeof *headers->names) {
        headers->count = -1;
        return MHD_NO;
    }
    headers->names[headers->count] = name;
    headers->values[headers->count++] = value != NULL ? value : "";
    return MHD_YES;
}

/* To leave some out would hide them from the guards, so too many give false. */
static void push_headers(lua_State *L, struct MHD_Connection *connection) {
    header_list headers = {.count = 0};
    MHD_get_connection_values(connection, MHD_HEADER_KIND, list_header, &headers);
    if (headers.count < 0) {
        lua_pushboolean(L, false);
        return;
    }
    lua_newtable(L);
    for (int i = 0; i < headers.count; i++) {
        lua_pushstring(L, headers.names[i]);
        lua_rawseti(L, -2, 2 * i + 1);
        lua_pushstring(L, headers.values[i]);
        lua_rawseti(L, -2, 2 * i + 2);
    }
}

static int server_take(lua_State *L) {
    const server *self = check_server(L);
    request *next = self->suspended;
    while (next != NULL && next->is_taken) {
        next = next->next;
    }
    if (next == NULL) {
        return 0;
    }
    lua_pushinteger(L, (lua_Integer)next->id);
    lua_pushstring(L, next->method);
    lua_pushstring(L, next->path);
    push_headers(L, next->connection);
    if (next->size > self->body_limit) {
        lua_pushboolean(L, false);
    } else {
        lua_pushlstring(L, next->body != NULL ? next->body : "", next->size);
    }
    next->is_taken = true;
    return 5;
}

static int server_respond(lua_State *L) {
    enum { ID = 2, STATUS, HEADERS, BODY };
    server *self = check_server(L);
    request **place = &self->suspended;
    lua_Integer id = luaL_checkinteger(L, ID);
    unsigned status = (unsigned)luaL_checkinteger(L, STATUS);
    size_t size = 0;
    const char *body = luaL_checklstring(L, BODY, &size);
    luaL_checktype(L, HEADERS, LUA_TTABLE);
    while (*place != NULL && (lua_Integer)(*place)->id != id) {
        place = &(*place)->next;
    }
    if (*place == NULL) {
        return luaL_argerror(L, ID, "no such request");
    }
    request *answered = *place;
    union {
        const char *given;
        void *copied; /* the library only reads it */
    } bytes = {body};
    answered->status = status;
    answered->response = MHD_create_response_from_buffer(size, bytes.copied, MHD_RESPMEM_MUST_COPY);
    set_since(self, answered->connection, now());
    resume(place);
    for (lua_pushnil(L); answered->response != NULL && lua_next(L, HEADERS); lua_pop(L, 1)) {
        MHD_add_response_header(answered->response, luaL_checkstring(L, -2),
                                luaL_checkstring(L, -1));
    }
    return 0;
}

static int server_close(lua_State *L) {
    server *self = luaL_checkudata(L, 1, SERVER);
    if (self->daemon != NULL) {
        while (self->suspended != NULL) {
            resume(&self->suspended);
        }
        MHD_run(self->daemon); /* it must not stop while any counts as suspended */
        while (self->suspended != NULL) {
            resume(&self->suspended);
        }
        MHD_stop_daemon(self->daemon);
        self->daemon = NULL;
    }
    return 0;
}

int luaopen_sign_httpd(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"fd", server_fd},
        {"run", server_run},
        {"take", server_take},
        {"respond", server_respond},
        {"close", server_close},
        {"__gc", server_close},
        {NULL, NULL},
    };
    sign_lua_new_class(L, SERVER, methods);
    lua_newtable(L);
    lua_pushcfunction(L, httpd_open);
    lua_setfield(L, -2, "open");
    return 1;
}
