using System.IO.Compression;
using Field.Appliance.Tests.Commands;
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

        string same = await SucceedAsync("replay", shots, "--job", scratch["same"], "--config", scratch["same.toml"]);
        Assert.DoesNotContain("(velocity", same, StringComparison.Ordinal);
        Assert.Matches(@"\(velocity.*office", await SucceedAsync("replay", "--job", scratch["first"], "--config", scratch["fast.toml"]));

        Directory.Delete(scratch["out"], recursive: true);
        await SucceedAsync("export", "--job", scratch["same"], "--out", scratch["small.zip"], "--compact", "--config",
            scratch["same.toml"]);
        using ZipArchive zip = ZipFile.OpenRead(scratch["small.zip"]);
        using StreamReader report = new(zip.GetEntry("report.html")!.Open());
        string page = await report.ReadToEndAsync();
        Assert.Contains($"{functions} functions", page, StringComparison.Ordinal);
        Assert.DoesNotContain("never-in-a-report", page, StringComparison.Ordinal);
    }
}
