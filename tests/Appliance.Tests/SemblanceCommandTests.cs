using System.Diagnostics;
using Field.Acquisition.Formats;
using Field.Appliance.Commands;
using Field.Appliance.Spectra;

namespace Field.Appliance.Tests;

public sealed class SemblanceCommandTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("fieldqc-semblance").FullName;
    private readonly StringWriter log = new();

    private string Input => Path.Combine(folder, "gathers.su");

    private string Output => Path.Combine(folder, "spectra.su");

    public void Dispose()
    {
        log.Dispose();
        Directory.Delete(folder, recursive: true);
    }

    [Fact]
    public async Task Each_gather_gets_its_own_spectrum_in_order_on_any_number_of_threads()
    {
        Write(gathers: 12);
        Assert.Equal(0, await RunAsync("--threads", "3"));
        byte[] threaded = await File.ReadAllBytesAsync(Output);
        Assert.Equal(0, await RunAsync("--threads", "1"));
        Assert.Equal(threaded, await File.ReadAllBytesAsync(Output));

        await using TraceReader reader = TraceReader.Open(Output, new ReaderSettings());
        var atOneSecond = new List<(int Cdp, float Semblance)>();
        while (await reader.ReadAsync())
        {
            Assert.Equal((81, 0.02), (reader.Current.SampleCount, Math.Round(reader.Current.SampleInterval, 6)));
            atOneSecond.Add((reader.Current.Cdp, reader.Current.Samples[50]));
        }
        Assert.Equal(
            Enumerable.Range(0, 12).Select(gather => (700 - gather, gather + 2)),
            atOneSecond.Chunk(16).Select(spectrum => (spectrum[^1].Cdp, spectrum.Index().MaxBy(trace => trace.Item.Semblance).Index)));
    }

    [Fact]
    public async Task A_file_that_is_cut_short_is_refused_and_leaves_the_old_output()
    {
        Write(gathers: 3);
        await File.WriteAllBytesAsync(Input, (await File.ReadAllBytesAsync(Input))[..^700]);
        await File.WriteAllTextAsync(Output, "old");
        Assert.Equal(1, await RunAsync());
        Assert.Contains(Input, log.ToString(), StringComparison.Ordinal);
        Assert.Equal("old", await File.ReadAllTextAsync(Output));
        Assert.Equal(2, Directory.GetFiles(folder).Length);
    }

    [Fact]
    public async Task A_trace_of_NaN_is_left_out_with_a_warning()
    {
        Write(gathers: 2, spoiled: 5);
        Assert.Equal(0, await RunAsync());
        Assert.Contains("2 traces hold samples that are not numbers", log.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task No_threads_is_wrong_usage() => Assert.Equal(2, await RunAsync("--threads", "0"));

    [Fact]
    public async Task Damage_far_into_a_file_is_reported_alike_on_any_number_of_threads()
    {
        Write(gathers: 30);
        byte[] bytes = await File.ReadAllBytesAsync(Input);
        bytes.AsSpan(400 * (240 + (4 * 401)), 240).Fill(0xAB);
        await File.WriteAllBytesAsync(Input, bytes);
        Assert.Equal((1, 1), (await RunAsync("--threads", "1"), await RunAsync("--threads", "8")));
        Assert.Single(log.ToString().Split('\n').Where(line => line.StartsWith("fieldqc:", StringComparison.Ordinal)).Distinct());
        Assert.Equal([Input], Directory.GetFiles(folder));
    }

    [Fact]
    public async Task A_signal_stops_a_scan_that_is_waiting_for_input_and_leaves_no_part_file()
    {
        string[] scan = ["--out", Output, "--first-velocity", "1500", "--velocity-step", "100", "--velocities", "16"];
        var start = new ProcessStartInfo("dotnet", [typeof(Cli).Assembly.Location, "semblance", "/dev/stdin", .. scan])
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using Process program = Process.Start(start)!;
        using StreamWriter input = program.StandardInput;
        while (Directory.GetFiles(folder).Length == 0)
            await Task.Delay(20, patience.Token);
        using Process kill = Process.Start("sh", ["-c", $"kill -TERM {program.Id}"]);
        await program.WaitForExitAsync(patience.Token);
        Assert.Equal((130, "fieldqc: interrupted\n"), (program.ExitCode, await program.StandardError.ReadToEndAsync()));
        Assert.Empty(Directory.GetFiles(folder));
    }

    [Theory]
    [InlineData("semblance in.su", true)]
    [InlineData("semblance in.su --threads 2", true)]
    [InlineData("semblance --threads=16 in.su", true)]
    [InlineData("semblance in.su --threads 1", false)]
    [InlineData("semblance in.su --threads:1", false)]
    [InlineData("semblance in.su --threads 01", false)]
    [InlineData("semblance in.su --threads", false)]
    [InlineData("inspect in.su", false)]
    public void A_second_thread_rehearses_only_where_one_is_allowed(string line, bool wanted) =>
        Assert.Equal(wanted, Rehearsal.IsWanted(line.Split(' ')));

    [Fact]
    public void The_rehearsal_goes_all_the_way_to_a_spectrum() => Assert.Equal(1, Rehearsal.Run().Max(), 1e-5);

    [Fact]
    public void Every_command_can_be_built_alone() =>
        Assert.All(CommandList.Create(null), command => Assert.Equal(command.Name, Assert.Single(CommandList.Create(command.Name)).Name));

    private Task<int> RunAsync(params string[] more) => Cli.RunAsync(
        ["semblance", Input, "--out", Output, "--first-velocity", "1500", "--velocity-step", "100", "--velocities", "16", .. more],
        TextWriter.Null,
        log,
        CancellationToken.None);

    private void Write(int gathers, int spoiled = -1)
    {
        using FileStream stream = File.Create(Input);
        var writer = new SuWriter(stream);
        for (int gather = 0; gather < gathers; gather++)
        {
            for (int trace = 0; trace < 20; trace++)
            {
                double arrival = double.Hypot(1, 80.0 * trace / (1700 + (100 * gather)));
                float[] samples = [.. Enumerable.Range(0, 401)
                    .Select(i => (float)(Math.Exp(-Math.Pow(((i * 0.004) - arrival) / 0.01, 2)) + (0.02 * Math.Sin(i * (trace + 1)))))];
                samples[200] = trace == spoiled ? float.NaN : samples[200];
                writer.Write(new TraceLabel { Cdp = 700 - gather, Offset = 80 * trace, SampleInterval = 0.004 }, samples);
            }
        }
    }
}
