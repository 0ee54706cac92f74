using Field.Appliance.Pipeline;
using Field.Appliance.Tests.Pipeline;
using Field.Realtime.Engine;
using Field.Simulation;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Commands;

public sealed class ReplayCommandTests : IDisposable
{
    private readonly JobScratch scratch = new();

    [Theory]
    [InlineData(2, "Required command", "--config", "x.toml")]
    [InlineData(2, "--job", "status")]
    [InlineData(2, "Unknown option '--jb'", "replay", "a.sgy", "--job", "j", "--jb")]
    [InlineData(2, "Name the shots", "replay", "--job", "j")]
    [InlineData(2, "--tcp takes", "run", "--job", "j", "--tcp", "9000")]
    [InlineData(1, "no such job folder", "status", "--job", "no-such-job")]
    [InlineData(1, "no-such.sgy: there is no such file", "replay", "no-such.sgy", "--job", "j")]
    [InlineData(1, "no-such.toml", "status", "--job", "j", "--config", "no-such.toml")]
    public async Task A_mistake_gets_its_exit_code_and_its_cause(int code, string cause, params string[] args)
    {
        var done = await FieldqcAsync(args);

        Assert.Equal((code, ""), (done.Code, done.Out));
        Assert.Contains(cause, done.Log);
        Assert.False(Path.Exists("j"));
    }

    [Fact]
    public async Task A_bad_file_is_named_and_the_rest_are_taken()
    {
        string shots = await scratch.ShootAsync("shots", Bench.Small), bad = Path.Combine(shots, "00104.sgy");
        File.WriteAllBytes(bad, File.ReadAllBytes(bad)[..9000]);

        var done = await FieldqcAsync("replay", shots, "--job", scratch["job"]);

        Assert.Equal(0, done.Code);
        Assert.Contains($"refused {bad}: ", done.Log);
        var status = await scratch.StatusAsync("job");
        Assert.Equal((11, 264, 0), ((int)status["shots"]!, (int)status["traces"]!, (int)status["model"]!["shotsBehind"]!));
        Assert.Contains("00105.sgy", await SucceedAsync("history", "--job", scratch["job"], "--record", "105"));
        Assert.Equal(1, (await FieldqcAsync("replay", bad, "--job", scratch["other"])).Code);
    }

    [Fact]
    public async Task With_no_shots_named_it_works_the_job_over_and_the_office_gets_the_new_report()
    {
        SimulatedLine line = Bench.Small.With(new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 5 });
        await SucceedAsync("replay", await scratch.ShootAsync("shots", line), "--job", scratch["job"]);
        Directory.CreateDirectory(scratch["office"]);
        File.WriteAllText(scratch["late.toml"], $"[quality.contract]\nmax_dead_percent = 2\n[export]\nfolder = '{scratch["office"]}'");

        await SucceedAsync("replay", "--job", scratch["job"], "--config", scratch["late.toml"]);

        Assert.Contains("<h2>Outside the contract", File.ReadAllText(scratch["office/job-0012-shots/report.html"]));
    }

    [Fact]
    public async Task Replays_repeat_and_an_export_needs_only_the_journal()
    {
        SimulatedLine line =
            (SimulatedLine.Land with { ShotCount = 40, Channels = 48, ReceiverInterval = 50, StationsPerShot = 2, SampleCount = 350 })
            .Over(earth => earth with { DeepestReflector = 1400 }).With(new Lens(1900, 330, 260, 130, -15));
        string shots = await scratch.ShootAsync("shots", line);
        foreach (string name in new[] { "a", "b" })
        {
            await SucceedAsync("replay", shots, "--job", scratch[name]);
            await SucceedAsync("export", "--job", scratch[name], "--out", scratch[$"{name}-out"]);
        }
        Assert.Contains("\"velocity\"", File.ReadAllText(scratch["a-out/alerts.json"]));
        Assert.All(["fold.csv", "traces.csv", "shots.csv", "velocity.csv", "alerts.json"], name =>
            Assert.Equal(File.ReadAllText(scratch[$"a-out/{name}"]), File.ReadAllText(scratch[$"b-out/{name}"])));

        foreach (string file in Directory.GetFiles(scratch["b"]).Where(file => Path.GetFileName(file) != "journal"))
            File.Delete(file);
        Assert.InRange(Bench.ModelDifference(await ReadAsync("a"), await ReadAsync("b")), 0, 0.01);
        Assert.Single(Directory.GetFiles(scratch["b"]));
    }

    [Fact]
    public async Task A_job_keeps_the_settings_that_it_was_given()
    {
        File.WriteAllText(scratch["wide.toml"], "[coverage]\nbin_width_m = 50\n");
        await SucceedAsync(
            "replay", await scratch.ShootAsync("shots", Bench.Small), "--job", scratch["job"], "--config", scratch["wide.toml"]);
        await SucceedAsync("replay", scratch["shots"], "--job", scratch["job"]);

        Assert.Equal(50, (await ReadAsync("job")).Frame!.BinWidth);
    }

    [Fact]
    public async Task A_plan_alone_gives_the_planned_fold()
    {
        new SimulatedCrew(Bench.Small).WritePlan(scratch["plan"]);
        await SucceedAsync("replay", "--job", scratch["job"], "--plan", scratch["plan"]);

        Assert.Equal(288, (await ReadAsync("job")).Coverage.Bins.Sum(bin => bin.PlannedFold));
    }

    [Fact]
    public async Task One_line_in_three_formats_gives_one_fold_and_one_model()
    {
        SimulatedLine line = Bench.Small with { ShotCount = 20 };
        new SimulatedCrew(line).WritePlan(scratch["plan"]);
        await SucceedAsync("replay", await scratch.ShootAsync("y", line), "--job", scratch["segy"]);
        await SucceedAsync(
            "replay", await scratch.ShootAsync("d", line, RecordFormat.Segd), "--job", scratch["segd"], "--plan", scratch["plan"]);
        await SucceedAsync("replay", await scratch.ShootAsync("2", line, RecordFormat.Seg2), "--job", scratch["seg2"]);

        LineSnapshot segy = await ReadAsync("segy");
        Assert.Equal(480, segy.Fold().Sum(bin => bin.Usable));
        foreach (LineSnapshot other in new[] { await ReadAsync("segd"), await ReadAsync("seg2") })
        {
            Assert.Equal(segy.Fold(), other.Fold());
            Assert.InRange(Bench.ModelDifference(segy, other), 0, 0.001);
        }
    }

    public void Dispose() => scratch.Dispose();

    private async Task<LineSnapshot> ReadAsync(string job)
    {
        await using LineJob line = await LineJob.OpenAsync(scratch[job], new JobOptions(JobMode.Export), default);
        return await line.SettledAsync();
    }
}
