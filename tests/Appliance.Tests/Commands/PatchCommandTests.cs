using System.Globalization;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class PatchCommandTests : IDisposable
{
    private readonly JobScratch scratch = new();

    [Fact]
    public async Task A_patch_is_exported_as_regular_volumes_whose_numbers_and_places_agree()
    {
        SimulatedLine patch = SimulatedLine.Patch with { Channels = 24, ReceiverLines = 4, ShotCount = 48, Swaths = 2, SampleCount = 200 };
        patch = patch with { AzimuthDegrees = 30 };
        await SucceedAsync("replay", await scratch.ShootAsync("shots", patch), "--job", scratch["job"]);
        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"], "--gathers", "conditioned");
        var (stack, model) = (Traces("stack.sgy"), Traces("v-rms.sgy"));
        string[][] corners = Rows("bin-grid.csv"), table = Rows("velocity.csv");

        foreach (var volume in new[] { stack, model })
        {
            Assert.Equal(
                from inline in volume.Select(trace => trace.Lines.Inline).Distinct().Order()
                from crossline in volume.Select(trace => trace.Lines.Crossline).Distinct().Order()
                select (inline, crossline),
                volume.Select(trace => trace.Lines));
        }
        Assert.InRange(stack.Sum(trace => trace.Fold), 0.98 * 48 * 96, 48 * 96);
        Assert.All(corners, corner => Assert.Equal(
            Number(corner[2]), stack.Single(trace => $"{trace.Lines}" == $"({corner[0]}, {corner[1]})").X, 0.1));

        string[] row = table.Where(one => one[2] == "0.4").MaxBy(one => Number(one[7]))!;
        var trace = model.Single(one => $"{one.Lines.Inline},{one.Lines.Crossline}" == $"{row[14]},{row[15]}");
        Assert.Equal(Number(row[0]), trace.X, 0.1);
        Assert.Equal(Number(row[5]), trace.Samples[trace.Samples.Length / 2], 10.0);
        Assert.Equal(1, Number(row[5]) / patch.Earth.TruthAt(0, 0.4).Rms, 0.015);
        Assert.Contains($"VFUNC   {row[14]}    {row[15]}\n", File.ReadAllText(scratch["out/velocity.vfunc"]));
        Assert.Contains("Inline 5", File.ReadAllText(scratch["out/report.html"]));

        // Each bin lies beside a function of its own inline, as near as a float's every fourth number and the supergathers allow.
        SeismicUnix office = new(scratch["out"]);
        int width = model[1].Lines.Crossline - model[0].Lines.Crossline;
        Assert.All(stack.Where(bin => bin.Fold > 0).Select(bin => (bin.Cdp, Near: office.Neighbours(bin.Cdp))), bin =>
            Assert.InRange(Math.Min(Math.Abs(bin.Near.Before - bin.Cdp), Math.Abs(bin.Near.After - bin.Cdp)), 0, (width / 2) + 2));
        Assert.InRange(office.Likeness(), 0.9, 1);

        var refused = await FieldqcAsync("refine", "--job", scratch["job"], "--method", "dix");
        Assert.Equal(1, refused.Code);
        Assert.Contains("these methods are for 2D lines only", refused.Log);
    }

    public void Dispose() => scratch.Dispose();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private string[][] Rows(string file) => [.. File.ReadLines(scratch[$"out/{file}"]).Skip(1).Select(row => row.Split(','))];

    private SegyTrace[] Traces(string file) => SegyTrace.ReadAll(scratch[$"out/{file}"]);
}
