using System.Globalization;
using Field.Appliance.Pipeline;
using Field.Plots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class NearSurfaceExportTests : IDisposable
{
    private readonly JobScratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_hammer_line_gives_its_section_and_the_times_through_it_in_the_export_and_on_the_screen()
    {
        SimulatedLine line = (SimulatedLine.Hammer with { Wavelet = WaveletShape.Causal, ShotCount = 12, Channels = 48 })
            .Over(earth => earth with { Layers = [new(0, 1600, 4)], Weathering = new(350, 3, 0.3, 40) });
        await SucceedAsync("replay", await scratch.ShootAsync("shots", line), "--job", scratch["job"]);
        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"]);
        Dictionary<string, double>[] nodes = Table("near-surface.csv"), picks = Table("first-breaks.csv");

        int Distinct(string column) => nodes.DistinctBy(node => node[column]).Count();
        Assert.Equal(Distinct("distance_m") * Distinct("depth_m"), nodes.Length);
        Assert.All(picks, pick => Assert.InRange(pick["receiver_m"], nodes[0]["distance_m"], nodes[^1]["distance_m"]));
        Assert.Equal(350, nodes.Where(node => node["depth_m"] == 0).Average(node => node["v_mps"]), 0.2 * 350);
        Assert.Equal(1620, nodes.Where(node => node["depth_m"] > 5 && node["rays"] > 5).Average(node => node["v_mps"]), 0.1 * 1620);
        Assert.InRange(picks.Select(pick => Math.Abs(pick["time_s"] - pick["model_s"])).Order().ElementAt(picks.Length / 2), 0, 0.001);
        Assert.Contains("fits the first breaks to", File.ReadAllText(scratch["out/report.html"]));

        await using LineJob job = await LineJob.OpenAsync(scratch["job"], new JobOptions(JobMode.Export), default);
        await job.SettleAsync(default);
        PlotCatalogue plots = new(job.View);
        Task<Figure> DrawAsync(string name) => plots.DrawAsync(name, new Query(""), default);
        Assert.InRange((await DrawAsync("near-surface")).Raster!.Min, 350 / 2, 350);
        Assert.True((await DrawAsync("rays")).Raster!.Max > 10);
        Assert.All((await DrawAsync("first-breaks")).Series, series => Assert.InRange(series.Y.Count(double.IsFinite), 300, 9 * 48));
        Assert.InRange((await DrawAsync("misfit")).Series[0].Y.Average(), 0.01, 1);
    }

    private Dictionary<string, double>[] Table(string name)
    {
        string[][] rows = [.. File.ReadLines(scratch[$"out/{name}"]).Select(row => row.Split(','))];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary(
            cell => cell.First, cell => cell.Second == "" ? double.NaN : double.Parse(cell.Second, CultureInfo.InvariantCulture)))];
    }
}
