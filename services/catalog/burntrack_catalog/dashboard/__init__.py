"""The operator's dashboard and the API's reference: static files that use the public API and nothing else.

`static/js` holds plain ES modules, with no build step:

    api, feed, source, view   requests, polling, data that reloads on events, and a page's address and lifetime
    pages/, parts/            a function for each page, and the panels that they are made of
    ui/                       elements, tables, forms and badges. Strings become text nodes, never markup
    charts/                   a file for each chart. Legends and tips are our own, since Plotly reads markup in labels

Plotly.js (MIT) is served from the `plotly` package, and Swagger UI (Apache 2.0) from `fastapi-swagger`. The content
security policy allows only the same origin: no inline script or style, and no `eval`. Shapes and words repeat what
colours say, and the series follow Okabe and Ito's palette for colour-blind readers.
"""
