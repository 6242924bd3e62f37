/* A local date and time, as signs are told it. */
#ifndef SIGN_PROTOCOL_CALENDAR_H
#define SIGN_PROTOCOL_CALENDAR_H

typedef struct {
    int year;    /* in full */
    int month;   /* 1-12 */
    int day;     /* 1-31 */
    int weekday; /* 0 is Sunday */
    int hour;    /* 0-23 */
    int minute;
    int second;
} sign_datetime;

/* Signs keep two digits of the year; read them as POSIX does, 69 to 99 in the last century. */
static inline int sign_full_year(int two_digits) {
    return two_digits + (two_digits < 69 ? 2000 : 1900);
}

#endif
