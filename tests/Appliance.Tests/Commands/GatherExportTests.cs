using System.Globalization;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class GatherExportTests : IDisposable
{
    private readonly JobScratch scratch = new();

    [Fact]
    public async Task On_a_line_with_statics_and_a_far_datum_the_office_can_make_our_stack()
    {
        SimulatedLine line = (SimulatedLine.Land with { Channels = 32, ShotCount = 12, SampleCount = 250 })
            .Over(earth => earth with { Weathering = new(600, 14, 0.5, 900), Hills = [new(400, 30, 400)] }).With(new Misfire(9));
        string datum = (line.Earth.Elevation(400) + 90).ToString("0", CultureInfo.InvariantCulture);
        await File.WriteAllTextAsync(scratch["settings.toml"], $"[velocity.statics]\nflat_datum_m = {datum}");
        string shots = await scratch.ShootAsync("shots", line);
        await SucceedAsync("replay", shots, "--job", scratch["job"], "--config", scratch["settings.toml"]);
        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"], "--gathers", "conditioned");
        Assert.InRange(new SeismicUnix(scratch["out"]).Likeness(), 0.9, 1);
        Assert.All(SegyTrace.ReadAll(scratch["out/gathers.sgy"]), trace => Assert.Equal(0, trace.Short(99) | trace.Short(101)));

        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"], "--gathers", "raw");
        Dictionary<string, string>[] rows = Table("trace-geometry.csv"), usable = [.. rows.Where(row => row["edit"] != "kill")];
        Assert.Equal(12 * 32, rows.Length);
        Assert.Equal(Enumerable.Repeat($"{line.Ffid(9)}", 32), rows.Where(row => row["reason"] == "misfire").Select(row => row["ffid"]));
        Assert.Equal(
            Table("cdps.csv").Where(row => row["fold"] != "0").Select(row => (row["cdp"], row["x"], row["fold"])).Order(),
            usable.CountBy(row => (Cdp: row["cdp"], X: row["cdp_x"])).Select(bin => (bin.Key.Cdp, bin.Key.X, $"{bin.Value}")).Order());
        var statics = Table("statics.csv").ToDictionary(row => (row["kind"], row["x"], row["y"]), row => Number(row["static_ms"]));
        var raw = SegyTrace.ReadAll(scratch["out/gathers.sgy"]).ToDictionary(trace => ($"{trace.Ffid}", $"{trace.Channel}"));
        Assert.Equal(usable.Length, raw.Count);
        Assert.All(usable, row =>
        {
            double whole = statics[("S", row["source_x"], row["source_y"])] + statics[("R", row["receiver_x"], row["receiver_y"])];
            SegyTrace trace = raw[(row["ffid"], row["channel"])];
            Assert.Equal(whole, Number(row["static_ms"]), 0.02);
            Assert.Equal(whole, trace.Short(99) + trace.Short(101), 1.01);
            Assert.Equal((row["cdp"], 0), ($"{trace.Cdp}", trace.Short(103)));
        });

        var refused = await FieldqcAsync("export", "--job", scratch["job"], "--out", scratch["zip"], "--gathers", "raw", "--compact");
        Assert.Equal(2, refused.Code);
    }

    public void Dispose() => scratch.Dispose();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private Dictionary<string, string>[] Table(string name)
    {
        string[][] rows = [.. File.ReadLines(scratch[$"out/{name}"]).Select(row => row.Split(','))];
        return [.. rows.Skip(1).Select(row => rows[0].Zip(row).ToDictionary())];
    }
}
