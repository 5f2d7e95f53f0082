"""The check of a gateway's mail. It logs in to the SMTP server, and sends nothing."""

from contextlib import closing

import trio

from jurat_node.mail.book import Book
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.service.mailing import get_relay
from jurat_node.system.wall_clock import read_wall_clock


def check_mail(patient: Patient) -> str:
    home, config = patient.home, patient.config.gateway
    if not config.smtp:
        return "No mail is sent, since gateway.smtp is empty."
    if not config.listen:
        raise Concern("gateway.smtp is set but gateway.listen is not, so no mail is sent.")
    relay, waiting, refused = get_relay(home, config), 0, 0
    with closing(relay.connect()) as connection:
        connection.check_sender()
    if home.mail_file.exists():
        with closing(Book(home.mail_file)) as book:
            waiting, refused = trio.run(book.count_waiting, read_wall_clock())
    seen = f"{relay.server.host} takes mail from {relay.sender}. Letters waiting: {waiting}."
    if refused:
        raise Concern(f"{seen} It has refused {refused} of them, and the log has its codes.")
    return seen
