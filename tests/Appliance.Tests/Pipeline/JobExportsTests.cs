using System.IO.Compression;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Commands;
using Field.Office.Delivery;
using Field.Realtime.Alerts;
using static Field.Appliance.Tests.Commands.JobScratch;

namespace Field.Appliance.Tests.Pipeline;

public sealed class JobExportsTests : IDisposable
{
    private readonly JobScratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task An_exported_function_file_comes_back_as_the_expectation_and_stays_with_the_job()
    {
        string shots = await scratch.ShootAsync("shots", Bench.Small with { Channels = 48, ReceiverInterval = 25, ShotCount = 16 });
        await SucceedAsync("replay", shots, "--job", scratch["first"]);
        await SucceedAsync("export", "--job", scratch["first"], "--out", scratch["out"]);
        int functions = File.ReadLines(scratch["out/velocity.handvel"]).Count(row => row.StartsWith("HANDVEL", StringComparison.Ordinal));
        File.WriteAllText(scratch["same.toml"],
            "[office]\nvelocity_file = 'out/velocity.handvel'\n[display]\ntoken = 'never-in-a-report-1234'");
        File.WriteAllText(scratch["fast.par"], "# m/s\ntnmo=0,0.8 vnmo=2150,2450");
        File.WriteAllText(scratch["fast.toml"], "[office]\nvelocity_file = 'fast.par'");

        Task<string> ReplayAsync(string name) => SucceedAsync("replay", shots, "--job", scratch[name], "--config", scratch[$"{name}.toml"]);
        Assert.DoesNotContain("(velocity", await ReplayAsync("same"), StringComparison.Ordinal);
        Assert.Matches(@"\(velocity.*office", await ReplayAsync("fast"));

        Directory.Delete(scratch["out"], recursive: true);
        await SucceedAsync("export", "--job", scratch["same"], "--out", scratch["small.zip"], "--compact", "--config",
            scratch["same.toml"]);
        using ZipArchive zip = ZipFile.OpenRead(scratch["small.zip"]);
        using StreamReader report = new(zip.GetEntry("report.html")!.Open());
        string page = await report.ReadToEndAsync();
        Assert.Contains($"{functions} functions", page, StringComparison.Ordinal);
        Assert.DoesNotContain("never-in-a-report", page, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_finished_line_is_exported_once_its_target_comes_back()
    {
        var settings = new ApplianceSettings { Export = new ExportSettings { Folder = scratch["stick"], RetrySeconds = 0.1 } };
        JobOptions options = new(JobMode.Live);
        await using RunningBox box = await RunningBox.OpenAsync(scratch["one"], new BoxInputs(null, null, []), settings, options, default);
        using CancellationTokenSource stop = new();
        Task exporting = new JobExports(settings.Export, settings.Office, options).RunAsync(() => box.Job, stop.Token);
        foreach (ShotRecord shot in Bench.Small.Shots().Take(3))
            await box.AcceptAsync(shot, default);
        await box.StartNextLineAsync("two", default);

        await box.Line.UntilAsync(line =>
            line.Alerts.Any(alert => alert.Finding.Message.StartsWith("The export of one", StringComparison.Ordinal)));
        await box.AcceptAsync(Bench.Small.Shot(5), default);
        await Assert.ThrowsAsync<BadInputException>(() => box.ExportAsync(scratch["stick"], default));
        Directory.CreateDirectory(scratch["stick"]);
        await box.Line.UntilAsync(line =>
            line.Alerts.Any(alert => alert.Finding.Kind == AlertKind.System && alert.State != AlertState.Raised));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => exporting);

        Assert.True(File.Exists(scratch["stick/one-0003-shots/stack.sgy"]));
        Assert.Equal(scratch["stick/two-0001-shots"], await box.ExportAsync(scratch["stick"], default));
        await Assert.ThrowsAsync<BadInputException>(() => box.ExportAsync(scratch["shots"], default));
    }
}
