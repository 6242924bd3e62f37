/* What a connection does differently with a device server over TCP: telnet, the far port's
 * settings, and the ways in which a server refuses a client. */
#ifndef SIGN_TRANSPORT_SERVER_H
#define SIGN_TRANSPORT_SERVER_H

#include "transport/connection_state.h"

#pragma GCC visibility push(hidden)

/* Finds out whether the server speaks telnet, if that matters to the bytes, and sets the far port.
 */
sign_connection_step sign_server_prepare;

/* Gets the sign's bytes that have come, with no wait. */
sign_connection_step sign_server_receive;

/* Writes what it can of the bytes, and says whether it has written all. */
bool sign_server_send(sign_connection *connection, sign_call *call, bool *is_all);

/* After the server's system has every byte: waits for evidence that the server read them. */
sign_connection_step sign_server_confirm;

/* Adds what the server said to the failure of its connection. Returns false. */
sign_connection_step sign_server_explain_loss;

/* Whether the server may yet refuse us: the connection is new, and the only evidence that it was
 * accepted is that the server kept it open for a while. */
bool sign_server_may_drop(const sign_connection *connection, double now);

#pragma GCC visibility pop
#endif
