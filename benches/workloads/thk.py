#!/usr/bin/env python3
"""Print a benchmark program in the interaction language: thk.py WORKLOAD N.

pingpong  N sessions in a row between two processes, each a message there and one back
clients   N clients that all wait for one server, which adds up what they send

Each program has a constant number of lines, and prints N.
"""

from command import print_workload

PINGPONG = """\
def Pong(table) . accept (table, k) in k?ball in k!(ball + 1); create Pong(table)
def Ping(table, ball, last) .
  if ball == last then print ball
  else request (table, k) in k!ball; k?back in create Ping(table, back, last)

main Pong(table), Ping(table, 0, {n})
"""

# The server starts last, so that the clients pile up in front of it.
CLIENTS = """\
def Server(desk, total, last) .
  if total == last then print total
  else accept (desk, k) in k?n in k!total; create Server(desk, total + n, last)
def Client(desk) . request (desk, k) in k!1; k?before in inact
def Crowd(desk, missing, size) .
  if missing == 0 then create Server(desk, 0, size)
  else create Client(desk); create Crowd(desk, missing - 1, size)

main Crowd(desk, {n}, {n})
"""

WORKLOADS = {
    "pingpong": lambda n: PINGPONG.format(n=n),
    "clients": lambda n: CLIENTS.format(n=n),
}


if __name__ == "__main__":
    print_workload(__doc__, WORKLOADS)
