using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Intake;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Pipeline;
using Field.Appliance.Upkeep;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Disks;
using Field.Storage.Tests;

namespace Field.Appliance.Tests.Service;

public sealed class UpkeepTests : IAsyncLifetime
{
    private Board Board { get; } = new();

    private string Stick => Board.Files["stick"];

    [Theory]
    [InlineData("display.token", "12345678", "cannot be set from the screen")]
    [InlineData("geometry.spread.receiver_interval", "2\ndisplay.listen = '0.0.0.0:80'", "Receiver interval: give one number")]
    [InlineData("geometry.spread.receiver_interval", "1,000", "decimals or thousands")]
    [InlineData("geometry.spread.shots", "12", "Set-up: “Planned shots” needs “Channels” and “Station of the first shot”")]
    [InlineData("geometry.unit", "yards", "Unit of the spread and plan: it must be one of")]
    [InlineData("quality.contract.max_dead_percent", "101", "%: it is 101, but must be from 0 to 100")]
    [InlineData("quality.contract.window_records", "2.5", "window: give a whole number")]
    [InlineData("quality.unused_channels", "99999999999", "too large")]
    [InlineData("quality.unused_channels", "4-7", "give numbers")]
    [InlineData("crew", "circus", "choose one of land")]
    public void A_typed_value_is_checked_as_the_settings_files_are(string key, string value, string cause) => Assert.Contains(
        cause, Assert.Throws<BadInputException>(() => SetupFields.Apply(new Dictionary<string, string> { [key] = value }, new())).Message);

    [Theory]
    [InlineData("quality.unused_channels", "0", 0, "there is no channel 0, since they run from 1.")]
    [InlineData("quality.unused_channels", "120 500", 120, "there is no channel 500, since they run from 1 to 120")]
    [InlineData("quality.unused_channels", "500", 0, null)]
    [InlineData("quality.contract.max_bad_in_window", "60", 0, "60 is more than the 50 records")]
    [InlineData("quality.contract.max_bad_in_window", "50", 0, null)]
    public void A_value_that_cannot_be_meant_is_refused_only_as_it_is_typed(string key, string value, int channels, string? cause)
    {
        ApplianceSettings set = SetupFields.Apply(new Dictionary<string, string> { [key] = value }, new());
        int[] recorded = [.. Enumerable.Range(1, channels)];
        SetupFields.CheckSense(set, ["crew"], recorded);
        Exception? refusal = Record.Exception(() => SetupFields.CheckSense(set, [key], recorded));
        Assert.Equal(cause is null, refusal is null);
        Assert.Contains(cause ?? "", $"{refusal?.Message}.");
    }

    [Fact]
    public void One_contract_limit_shows_the_others_that_it_puts_in_force()
    {
        static string? InRow(Dictionary<string, string> values) =>
            SetupFields.Report(values, new()).Single(field => field.Key == "quality.contract.max_dead_in_row").Otherwise;
        Assert.Equal(("", "5"), (InRow([]), InRow(new() { ["quality.contract.max_dead_percent"] = "8" })));
    }

    [Fact]
    public void Typed_values_overrule_the_file_and_leave_the_rest_of_it()
    {
        ApplianceSettings file = SettingsFile.Parse("", "quality.weak_db = 9\nquality.unused_channels = [1]"u8.ToArray());
        ApplianceSettings set = SetupFields.Apply(new Dictionary<string, string>
        {
            ["crew"] = "hammer",
            ["quality.unused_channels"] = "07 08, 48",
            ["quality.contract.max_dead_percent"] = ".5",
            ["geometry.spread.receiver_interval"] = "2,5",
        }, file);
        Assert.Equal((9, 14, 2.5), (set.Quality.WeakDb, set.Quality.MisfireDb, set.Geometry.Spread.ReceiverInterval));
        Assert.Equal([7, 8, 48], set.Quality.UnusedChannels);
        Assert.Equal(0.5, set.Quality.Contract!.MaxDeadPercent);
        Assert.Equal([1], file.Quality.UnusedChannels);
    }

    [Fact]
    public async Task A_change_is_journalled_and_outlasts_a_restart_and_a_bad_file_changes_nothing()
    {
        await Board.StartAsync();
        Assert.Contains(
            "x.csv", await RefusalAsync("setup", new { plan = new[] { new { name = "../x.csv", content = "a,b"u8.ToArray() } } }));
        Assert.Contains("not on a stick", await RefusalAsync("setup", new { plan = new[] { new { name = Board.Files["fieldqc.toml"] } } }));
        Assert.False(File.Exists(Board.Files["jobs/.setup.json"]));

        byte[] velocities = "cdp=1\ntnmo=0,1,2\nvnmo=1800,2100,2500\n"u8.ToArray();
        Uri before = Board.Screen;
        await Board.PostAsync("/api/setup", JsonSerializer.Serialize(new
        {
            values = new Dictionary<string, string> { ["quality.contract.max_dead_percent"] = "8", ["office.unit"] = "metres" },
            velocities = new[] { new { name = "office.par", content = velocities } },
        }));
        await Board.UntilAsync(() => Board.Screen != before);
        await Board.StopAsync();
        await Board.StartAsync();
        await Board.StopAsync();

        using JobFolder job = JobFolder.OpenToRead(SystemDisk.Instance, Board.Files["jobs/line-1"]);
        using Catalogue catalogue = Catalogue.Read(job);
        Assert.Equal(
            ["quality.contract.max_dead_percent: 8", "office.unit: metres", "office velocities: office.par"],
            catalogue.History().Select(row => row.Detail));
        Assert.Equal(8, job.Journal.FindSettings()!.Quality.Contract!.MaxDeadPercent);
        Assert.Equal([1800, 2100, 2500], job.Journal.FindSettings()!.Velocity.Expected.Single().Velocities.ToArray());
    }

    [Fact]
    public async Task A_damaged_set_up_is_an_alarm_on_a_running_box()
    {
        Directory.CreateDirectory(Board.Files["jobs"]);
        await File.WriteAllTextAsync(Board.Files["jobs/.setup.json"], "{ \"values\": ");
        await Board.StartAsync();
        await Board.UntilAlertAsync("The set-up is not in force");
        Assert.Equal("On line-1", Board.Status);
    }

    [Fact]
    public async Task Only_a_line_with_a_verified_copy_at_hand_is_removed_and_only_its_own_records()
    {
        await Board.StartAsync();
        await Board.Files.ShootAsync("shots", Bench.Small with { ShotCount = 3 });
        await Board.UntilAsync(async () => (int)(await Board.LineAsync())["shots"]! == 3);
        string[] records = [.. Directory.GetFiles(Board.Files["shots"]).Order()];
        await Board.UntilAsync(() => Marks("line-1").Count(mark => mark.Length > 0) == 3);
        object line = new { name = "line-1" }, toStick = new { name = "line-1", target = Stick };
        Assert.Contains("not a finished line", await RefusalAsync("lines/copy", toStick));
        await Board.PostAsync("/api/next-line", """{ "name": "line-2" }""");
        Assert.Contains("Copy the line to a stick first", await RefusalAsync("lines/remove", line));
        Assert.Contains("not a finished line", await RefusalAsync("lines/remove", new { name = "../shots" }));
        Assert.Contains(
            "nothing can be written there", await RefusalAsync("lines/copy", new { name = "line-1", target = Board.Files["run"] }));

        // The recorder has used one name again.
        File.SetLastWriteTimeUtc(records[2], DateTime.UtcNow.AddHours(1));
        JsonNode copied = await Board.AskAsync("/api/lines/copy", JsonSerializer.Serialize(toStick));
        string copy = (string)copied["folder"]!;
        Assert.Equal((3, 2), ((int)copied["rawRecords"]!, (int)copied["copiedRecords"]!));
        Assert.StartsWith("The copy has only 2 of 3 raw records, and lacks record 103:", (string?)copied["account"]);
        Assert.Equal((string?)copied["account"], (string?)(await GetAsync("lines"))["lines"]![1]!["copyAccount"]);
        Assert.Equal(
            await File.ReadAllBytesAsync(records[0]), await File.ReadAllBytesAsync($"{copy}/records/{Path.GetFileName(records[0])}"));
        Directory.Move(Stick, $"{Stick}-pulled");
        Assert.Contains("leave that stick in", await RefusalAsync("lines/remove", line));
        Directory.Move($"{Stick}-pulled", Stick);

        Task<string> asked = HelpAsync("OK");
        await Board.PostAsync("/api/lines/remove", JsonSerializer.Serialize(line));
        Assert.Equal(records[..2], (await asked)["remove-shots\n".Length..^1].Split('\0').Order());
        Assert.False(Directory.Exists(Board.Files["jobs/line-1"]));
        Assert.Equal(3, Marks($"{copy}/job").Count);

        await Board.StopAsync();
        await Board.StartAsync();
        JsonNode saved = await Board.AskAsync("/api/lines/production", JsonSerializer.Serialize(new { target = Stick }));
        Assert.Equal(
            ["day,line,shots,unusable_shots,traces", $"2025-06-02,line-1,3,0,{3 * Bench.Small.Channels}"],
            (await File.ReadAllLinesAsync((string)saved["file"]!))[..2]);
        Assert.Equal(HttpStatusCode.Gone, (await Board.GetAsync("/api/state?finished=line-1")).StatusCode);
    }

    [Fact]
    public async Task A_file_name_that_one_line_used_twice_counts_as_a_record_that_the_copy_lacks()
    {
        await Board.StartAsync();
        string[] records = [.. Directory.GetFiles(await Board.Files.ShootAsync("recorder", Bench.Small with { ShotCount = 2 })).Order()];
        foreach ((int before, string record) in records.Index())
        {
            File.SetLastWriteTimeUtc(record, DateTime.UnixEpoch.AddDays(1 + before));
            File.Move(record, Board.Files["shots/shot.sgy"], overwrite: true);
            await Board.UntilAsync(async () => (int)(await Board.LineAsync())["shots"]! == before + 1);
        }
        await Board.UntilAsync(() => Marks("line-1") is [var mark] && (mark.Length, mark.ModifiedTicks) == StampOf("shot.sgy"));
        await Board.PostAsync("/api/next-line", """{ "name": "line-2" }""");
        JsonNode copied = await Board.AskAsync("/api/lines/copy", JsonSerializer.Serialize(new { name = "line-1", target = Stick }));
        Assert.StartsWith("The copy has only 1 of 2 raw records, and lacks record 101:", (string?)copied["account"]);
    }

    [Fact]
    public async Task A_finished_lines_files_stay_out_of_the_next_however_they_come_again()
    {
        await Board.StartAsync();
        string[] records = [.. Directory.GetFiles(await Board.Files.ShootAsync("recorder", Bench.Small with { ShotCount = 3 })).Order()];
        async Task UploadAsync(int record, string name)
        {
            File.Copy(records[record], Board.Files["upload"]);
            File.SetLastWriteTimeUtc(Board.Files["upload"], DateTime.UtcNow);
            File.Move(Board.Files["upload"], Board.Files[$"shots/{name}"], overwrite: true);
            string line = (string)(await GetAsync("state"))["line"]!;
            await Board.UntilAsync(() =>
                Marks(line).Exists(mark => mark.Path == name && (mark.Length, mark.ModifiedTicks) == StampOf(name)));
        }
        await UploadAsync(0, "1.sgy");
        await UploadAsync(1, "2.sgy");
        await Board.PostAsync("/api/next-line", """{ "name": "line-2" }""");
        await UploadAsync(0, "1.sgy");
        await Board.UntilAlertAsync("Record 101 of the finished line line-1");
        await Board.StopAsync();
        await Board.StartAsync();
        await UploadAsync(1, "renamed.sgy");
        Assert.Equal(0, (int)(await Board.LineAsync())["shots"]!);
        await UploadAsync(2, "1.sgy");
        Assert.Equal(1, (int)(await Board.LineAsync())["shots"]!);
    }

    [Fact]
    public async Task A_list_of_lines_that_cannot_be_read_or_written_loses_no_production()
    {
        WatchedDisk disk = new();
        await Board.StartAsync(new JobOptions(JobMode.Live) { Disk = disk });
        await Board.Files.ShootAsync("shots", Bench.Small with { ShotCount = 2 });
        await Board.UntilAsync(() => Marks("line-1").Count(mark => mark.Length > 0) == 2);
        await Board.PostAsync("/api/next-line", """{ "name": "line-2" }""");
        await Board.PostAsync("/api/lines/copy", JsonSerializer.Serialize(new { name = "line-1", target = Stick }));
        async Task<int> ShotsAsync() => (await GetAsync("lines"))["days"]!.AsArray().Sum(day => (int)day!["shots"]!);

        disk.Fail("write", ".lines.db.new");
        Task helped = HelpAsync("OK");
        await Board.PostAsync("/api/lines/remove", """{ "name": "line-1" }""");
        await helped;
        disk.Before = null;
        Assert.Equal(2, await ShotsAsync());
        disk.Fail("read", ".lines.db", times: 1);
        Assert.Equal(2, await ShotsAsync());

        await Board.PostAsync("/api/next-line", """{ "name": "line-3" }""");
        disk.Fail("read", ".lines.db");
        Assert.Contains("cannot be read just now", (string?)(await GetAsync("lines"))["fault"]);
        Assert.Contains("cannot be read just now", await RefusalAsync("lines/production", new { target = Stick }));
        disk.Before = null;
        Assert.Equal(2, await ShotsAsync());

        await File.WriteAllBytesAsync(Board.Files["jobs/.lines.db"], [.. Enumerable.Repeat((byte)7, 20_000)]);
        Assert.Contains("was once damaged", (string?)(await GetAsync("lines"))["fault"]);
        Assert.Equal(20_000, new FileInfo(Board.Files["jobs/.lines.db.damaged"]).Length);
    }

    [Fact]
    public void A_set_up_that_cannot_be_read_is_not_called_damaged_and_is_taken_up_once_it_can()
    {
        (MemoryDisk disk, HandClock clock) = (new(), new());
        new Setup(new() { ["crew"] = "hammer" }, [], null).Write(disk, MemoryDisk.Root);
        disk.FailReads(".setup", int.MaxValue);
        SetupEditor desk = new(MemoryDisk.Root, new(), new JobOptions(JobMode.Live) { Disk = disk, Time = clock });
        Assert.Equal("Input/output error", desk.Fault);
        foreach (bool canBeRead in (bool[])[false, true])
        {
            disk.Before = canBeRead ? null : disk.Before;
            clock.Pass(TimeSpan.FromMinutes(1));
            desk.LookAgain();
            Assert.Equal(canBeRead, desk.HasChanged);
        }
    }

    [Fact]
    public async Task The_clock_and_the_power_go_through_the_helper_whose_refusal_is_shown()
    {
        await Board.StartAsync();
        Assert.Contains("must lie between", await RefusalAsync("clock", new { time = "1999-01-01T00:00:00Z" }));
        Task<string> asked = HelpAsync("OK");
        await Board.PostAsync("/api/clock", """{ "time": "2030-01-01T01:00:00+01:00" }""");
        Assert.Equal("set-clock 1893456000\n", await asked);
        asked = HelpAsync("Access denied");
        Assert.Equal("The system: it refused: Access denied", await RefusalAsync("shut-down", new { }));
        Assert.Equal("power-off\n", await asked);
    }

    public Task InitializeAsync()
    {
        Directory.CreateDirectory(Stick);
        Board.Configure($"export.folder = '{Stick}'\nexport.every_shots = 0");
        return Task.CompletedTask;
    }

    public async Task DisposeAsync() => await Board.DisposeAsync();

    private async Task<JsonNode> GetAsync(string route) =>
        JsonNode.Parse(await (await Board.GetAsync($"/api/{route}")).Content.ReadAsStringAsync())!;

    private (long, long) StampOf(string record) => SharedFile.Stamp(Board.Files[$"shots/{record}"]);

    private List<FileMark> Marks(string path)
    {
        using JobFolder job = JobFolder.OpenToRead(SystemDisk.Instance, Path.Combine(Board.Files["jobs"], path));
        using Catalogue catalogue = Catalogue.Read(job);
        return catalogue.Files();
    }

    private async Task<string?> RefusalAsync(string route, object body) =>
        (string?)(await Board.AskAsync($"/api/{route}", JsonSerializer.Serialize(body)))["error"];

    /// <summary>Stands in for the helper, once, and gives what it was asked.</summary>
    private async Task<string> HelpAsync(string answer)
    {
        using Socket listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(new UnixDomainSocketEndPoint(Board.Files["helper"]));
        listener.Listen();
        using Socket connection = await listener.AcceptAsync();
        using StreamReader reader = new(new NetworkStream(connection));
        string request = await reader.ReadToEndAsync();
        listener.Close();
        await connection.SendAsync(Encoding.UTF8.GetBytes($"{answer}\n"));
        return request;
    }
}
