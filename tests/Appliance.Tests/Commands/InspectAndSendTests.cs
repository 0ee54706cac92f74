using System.Net;
using System.Text.Json;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Intake;

namespace Field.Appliance.Tests.Commands;

public sealed class InspectAndSendTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("inspect").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public async Task Inspect_gives_the_promised_keys()
    {
        var (code, output, _) = await RunAsync("inspect", Write("a.sgy", ffid: 41), "--json");
        JsonElement json = JsonSerializer.Deserialize<JsonElement>(output);

        Assert.Equal((0, "SEG-Y", 0), (code, json.GetProperty("format").GetString(), json.GetProperty("warnings").GetArrayLength()));
        string[] keys = ["records", "traces", "auxTraces", "samples", "dtMicroseconds", "ffid", "firstTraceRms", "lastTraceRms"];
        Assert.Equal([1, 2, 0, 4, 62.5, 41, 3, 5], keys.Select(key => json.GetProperty(key).GetDouble()));
    }

    [Fact]
    public async Task Inspect_follows_the_settings_file()
    {
        string settings = Path.Join(folder, "settings.toml");
        File.WriteAllText(settings, "[reader]\nunit = \"feet\"\n[reader.header]\nffid = { byte = 115, type = \"uint16\" }\n");
        var (code, output, log) = await RunAsync("inspect", Write("a.sgy", ffid: 41), "--config", settings);

        Assert.Equal((0, ""), (code, log));
        Assert.Contains("number 4)", output);
        Assert.Contains("10 ft to 20 ft", output);
    }

    [Fact]
    public async Task Inspect_shows_what_lies_before_a_cut_and_then_refuses()
    {
        string path = Write("a.sgy", ffid: 41, cut: 3);
        var (code, output, log) = await RunAsync("inspect", path);

        Assert.Equal(1, code);
        Assert.Contains("1 seismic", output);
        Assert.Contains($"{path}: it is cut short", log);
        Assert.Contains("no such file", (await RunAsync("inspect", path + "x")).Log);
        Assert.Contains("folder", (await RunAsync("inspect", folder)).Log);
    }

    [Fact]
    public async Task Send_goes_on_past_a_refused_file_and_then_fails()
    {
        string[] files = [Write("9.sgy", 9), Write("10.sgy", 10, cut: 3), Write("11.sgy", 11)];
        var sink = new Sink();
        using var stop = new CancellationTokenSource();
        using var intake = new TcpIntake(new IPEndPoint(IPAddress.Loopback, 0), sink, new(), new());
        Task running = intake.RunAsync(stop.Token);
        var (code, output, log) = await RunAsync("send", folder, "--to", intake.Address.ToString(), "--every", "0.01");
        await stop.CancelAsync();
        await running;

        Assert.Equal([9, 11], sink.Ffids);
        Assert.StartsWith($"{files[0]}: OK 1\n{files[1]}: ERR it is cut short", output.ReplaceLineEndings("\n"));
        Assert.Equal(1, code);
        Assert.Contains("1 of 3 files were refused", log);
    }

    [Theory]
    [InlineData("9000"), InlineData("127.0.0.1:"), InlineData("127.0.0.1:70000")]
    public async Task Send_needs_a_host_and_a_port(string address) =>
        Assert.Equal(2, (await RunAsync("send", folder, "--to", address)).Code);

    private static async Task<(int Code, string Output, string Log)> RunAsync(params string[] args)
    {
        using StringWriter output = new(), log = new();
        int code = await Cli.RunAsync(args, output, log, default);
        return (code, output.ToString(), log.ToString());
    }

    private string Write(string name, int ffid, int cut = 0)
    {
        string path = Path.Join(folder, name);
        using FileStream stream = File.Create(path);
        var writer = new SegyWriter(stream, new SegyLayout(4, 62.5e-6) { TracesPerEnsemble = 2 });
        writer.Write(new TraceLabel { Ffid = ffid, Channel = 1, Offset = 10, SampleInterval = 62.5e-6 }, [3, -3, 3, -3]);
        writer.Write(new TraceLabel { Ffid = ffid, Channel = 2, Offset = 20, SampleInterval = 62.5e-6 }, [0, 0, 6, 8]);
        stream.SetLength(stream.Length - cut);
        return path;
    }

    private sealed class Sink : IShotSink
    {
        public List<int> Ffids { get; } = [];

        public Task AcceptAsync(ShotRecord shot, CancellationToken cancel)
        {
            Ffids.Add(shot.Header.Ffid);
            return Task.CompletedTask;
        }

        public Task AcceptAsync(Acquisition.Gathers.TraceBatch traces, CancellationToken cancel) => throw new NotSupportedException();

        public Task RefuseAsync(BadInputException refusal, CancellationToken cancel) => Task.CompletedTask;
    }
}
