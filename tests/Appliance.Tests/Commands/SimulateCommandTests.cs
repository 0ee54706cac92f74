using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class SimulateCommandTests : IDisposable
{
    private readonly JobScratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_simulated_line_replays_with_the_fault_that_was_asked_for()
    {
        await SucceedAsync("simulate", "--out", scratch["line"], "--format", "segd", "--feet", "--shots", "6", "--channels", "24",
            "--samples", "200", "--skip", "103-104", "--fault", "dead@1004", "--lens", "-10");
        Assert.Equal(["00101.segd", "00102.segd", "00105.segd", "00106.segd"],
            Directory.GetFiles(scratch["line/shots"]).Select(Path.GetFileName).Order());
        Assert.Equal("1414041.99,17099737.53,0,0,0", File.ReadLines(scratch["line/truth-velocity.csv"]).ElementAt(1)[..28]);
        await SucceedAsync("replay", scratch["line/shots"], "--plan", scratch["line/plan"], "--job", scratch["job"]);
        await SucceedAsync("export", "--job", scratch["job"], "--out", scratch["out"]);
        Assert.Equal(["101,15,dead", "102,13,dead", "105,8,dead", "106,6,dead"],
            File.ReadLines(scratch["out/traces.csv"]).Where(row => row.EndsWith("dead", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("--shots 0", "from 1 to")]
    [InlineData("--noise NaN", "from 0 to")]
    [InlineData("--fault wet", "not a fault")]
    [InlineData("--fault dead@7", "No shot of this line")]
    [InlineData("--skip 110-105", "--skip takes")]
    [InlineData("--skip 110 --fault misfire@110", "is not fired")]
    [InlineData("--preset marine --format segd", "streamer")]
    [InlineData("--multiples", "water")]
    public async Task A_line_that_cannot_be_made_is_wrong_usage(string arguments, string cause)
    {
        var (code, _, log) = await FieldqcAsync(["simulate", "--out", scratch["line"], .. arguments.Split(' ')]);
        Assert.Equal(2, code);
        Assert.Contains(cause, log, StringComparison.Ordinal);
        Assert.False(Directory.Exists(scratch["line"]));
    }

    [Fact]
    public async Task It_never_writes_among_other_records()
    {
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(scratch["shots"]).FullName, "real.sgy"), "real");
        Assert.Equal(1, (await FieldqcAsync("simulate", "--out", scratch[""])).Code);
        Assert.Single(Directory.GetFiles(scratch["shots"]));
    }
}
