// Draws each chart as the dashboard does. A click on a point opens the records behind it.
const charts = document.querySelectorAll("[data-figure]");
const library = Object.assign(document.createElement("script"), { src: charts[0].dataset.plotly });
library.onload = () => charts.forEach(async (chart) => {
  chart.replaceChildren();
  await Plotly.newPlot(chart, { ...JSON.parse(chart.dataset.figure), config: { displayModeBar: false, responsive: true } });
  chart.on("plotly_click", ({ points }) => points[0].customdata && location.assign(points[0].customdata));
});
document.head.append(library);
