import streamlit
from replies import reply

if message := streamlit.chat_input(accept_file=True):
    uploaded = sum(file.size for file in message.files)
    streamlit.chat_message("assistant").write_stream(reply(message.text, uploaded))
