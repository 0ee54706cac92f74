using System.Text.Json.Nodes;
using Field.Appliance.Tests.Pipeline;
using Field.Storage;
using Field.Storage.Disks;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class RefineCommandTests : IDisposable
{
    private readonly JobScratch scratch = new();

    private string Job => scratch["job"];

    [Fact]
    public async Task The_result_is_what_export_writes_until_the_live_model_is_chosen_again()
    {
        await SucceedAsync("replay", await scratch.ShootAsync("shots", Bench.Small), "--job", Job);
        (_, string live) = await ExportAsync();

        Assert.Contains("Exports hold refined model 1 (dix, start layered, 12 shots)",
            await SucceedAsync("refine", "--job", Job, "--method", "dix", "--start", "layered"), StringComparison.Ordinal);
        foreach (string cache in new[] { "catalogue.db", "catalogue.seal" })
            File.Delete(Path.Combine(Job, cache));
        (JsonNode summary, string refined) = await ExportAsync();
        Assert.Equal(("dix", "layered"), ((string?)summary["model"]!["method"], (string?)summary["refined"]!["start"]));
        Assert.NotEqual(live, refined);
        Assert.Equal("dix", (string?)(await scratch.StatusAsync("job"))["refined"]!["method"]);
        Assert.Contains("dix, start layered", await SucceedAsync("history", "--job", Job, "--models"), StringComparison.Ordinal);

        await SucceedAsync("refine", "--job", Job, "--use", "live");
        Assert.Equal(live, (await ExportAsync()).Velocities);
        await SucceedAsync("refine", "--job", Job, "--use", "1");
        Assert.Equal(refined, (await ExportAsync()).Velocities);
        Assert.Contains("no refined model 2", (await FieldqcAsync("refine", "--job", Job, "--use", "2")).Log, StringComparison.Ordinal);

        using JobFolder appliance = JobFolder.OpenToWrite(SystemDisk.Instance, Job);
        (int code, _, string log) = await FieldqcAsync("refine", "--job", Job, "--method", "dix");
        Assert.Equal((1, true), (code, log.Contains("Models view", StringComparison.Ordinal)));
        Assert.Matches(@"1  dix +layered +12 ", await SucceedAsync("refine", "--job", Job, "--list"));
    }

    [Theory]
    [InlineData(2, "Give one of")]
    [InlineData(2, "Give one of", "--method", "dix", "--list")]
    [InlineData(2, "The methods are dix, flatten", "--method", "kirchhoff")]
    [InlineData(2, "--start cannot be", "--method", "dix", "--start", "constant:NaN")]
    [InlineData(2, "--start goes with", "--list", "--start", "live")]
    [InlineData(2, "--use cannot be", "--use", "best")]
    [InlineData(1, "no such job folder", "--method", "dix")]
    [InlineData(1, "no such job folder", "--use", "live")]
    public async Task A_mistake_is_named_and_makes_no_job(int code, string cause, params string[] args)
    {
        (int given, _, string log) = await FieldqcAsync(["refine", "--job", Job, .. args]);
        Assert.Equal(code, given);
        Assert.Contains(cause, log, StringComparison.Ordinal);
        Assert.False(Directory.Exists(Job));
    }

    public void Dispose() => scratch.Dispose();

    private async Task<(JsonNode Summary, string Velocities)> ExportAsync()
    {
        await SucceedAsync("export", "--job", Job, "--out", scratch["out"]);
        return (JsonNode.Parse(await File.ReadAllTextAsync(scratch["out/summary.json"]))!,
            await File.ReadAllTextAsync(scratch["out/velocity.csv"]));
    }
}
