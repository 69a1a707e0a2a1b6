import io
import json
import re

import numpy as np
from PIL import Image

from overica_core.io.images.pictures import sample_photographs
from tests.explorer.support import press, texts, upload


def test_images_opens_on_the_stored_result_and_refits_it_offline(open_page):
    app = open_page("images", components=4)
    assert app.title[0].value == "150 components of 7×7 patches"
    assert "Stored result" in texts(app)
    assert "The gain is small" in texts(app)
    press(app, "Fit")
    assert app.title[0].value == "4 components of 7×7 patches"
    assert re.search("Fitted live.*6,760,000 patches", texts(app))
    film = json.loads(app.get("bidi_component")[1].proto.bytes)
    assert (film["truth"], film["look"]["rows"], film["frames"][0]["stage"]) == (None, 7, "FISTA")
    assert film["frames"][-1]["ids"]["shape"] == [4]
    assert "There is no gain here" in texts(app)


def test_images_fits_photographs_and_uploads(open_page):
    app = open_page("images", images="photographs", patch=3, components=12)
    press(app, "Fit")
    assert "542,300 patches" in texts(app)
    app.selectbox(key="images").set_value("upload").run()
    picture = io.BytesIO()
    Image.fromarray(np.uint8(255 * next(sample_photographs())[0, :202, :302])).save(picture, "PNG")
    upload(app, ("temple.png", picture.getvalue()))
    press(app, "Fit")
    assert "60,000 patches" in texts(app)
    upload(app, ("data_batch_1.bin", bytes(5000)))
    press(app, "Fit")
    assert "truncated" in app.error[0].value
