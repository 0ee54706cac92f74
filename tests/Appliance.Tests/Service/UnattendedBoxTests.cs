using System.Net;
using System.Net.Sockets;
using Field.Appliance.Pipeline;
using Field.Appliance.Service;
using Field.Appliance.Tests.Pipeline;
using Field.Simulation;
using Field.Storage.Tests;

namespace Field.Appliance.Tests.Service;

public sealed class UnattendedBoxTests : IAsyncLifetime
{
    private static readonly SimulatedLine Line = Bench.Small with { ShotCount = 3 };

    private readonly HandClock clock = new();

    private Board Board { get; } = new();

    [Fact]
    public async Task It_resumes_the_line_that_it_was_on_though_the_finished_ones_have_been_moved_away()
    {
        await Board.StartAsync();
        await Board.Files.ShootAsync("shots", Line);
        await UntilShotsAsync(3);
        Assert.Equal("On line-1", Board.Status);
        Assert.Empty((await Board.LineAsync())["openAlerts"]!.AsArray());
        await Board.PostAsync("/api/next-line", """{ "name": "Line 2" }""");
        await Board.UntilAsync(() => Board.Status == "On Line 2");
        await Board.StopAsync();

        Directory.Move(Board.Files["jobs/line-1"], Board.Files["archived"]);
        await Board.StartAsync();
        await Board.Files.ShootAsync("shots", Line with { ShotCount = 1, FirstFfid = 900, Seed = 2 });
        await Board.UntilAsync(async () => (int?)(await Board.LineAsync())["newestFfid"] == 900);
        Assert.Equal(("On Line 2", 1), (Board.Status, (int)(await Board.LineAsync())["shots"]!));
        Assert.Empty((await Board.LineAsync())["openAlerts"]!.AsArray());
    }

    [Fact]
    public async Task Wrong_settings_at_the_first_start_fill_the_screen_until_they_are_mended()
    {
        Board.Configure("'<b>bin' = 5");
        await Board.Files.ShootAsync("shots", Line);
        await Board.StartAsync();
        Assert.StartsWith($"Not running: {Board.Files["fieldqc.toml"]}: line 8: unknown key", Board.Status);
        Assert.Contains("line 8: unknown key &quot;&lt;b&gt;bin&quot;", await (await Board.GetAsync("/")).Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await Board.GetAsync("/api/status")).StatusCode);
        await UntilFedAsync();

        Board.Configure();
        await Board.UntilAsync(() => Board.Status == "On line-1");
        await UntilShotsAsync(3);
    }

    [Theory]
    [InlineData("lamps = { red_pin = 5, horn_pin = 5 }", "line 8: in [lamps], each pin")]
    [InlineData("office.velocity_file = 'absent.txt'", "absent.txt: there is no such file")]
    [InlineData("service.tcp = '127.0.0.1:BUSY'", "shots cannot be received there")]
    public async Task Wrong_settings_later_give_an_alarm_and_the_last_good_ones_hold(string mistake, string cause)
    {
        using TcpListener busy = new(IPAddress.Loopback, 0);
        busy.Start();
        await Board.StartAsync();
        await Board.StopAsync();

        Board.Configure(mistake.Replace("BUSY", $"{((IPEndPoint)busy.LocalEndpoint).Port}", StringComparison.Ordinal));
        await Board.StartAsync();
        await Board.Files.ShootAsync("shots", Line);
        await Board.UntilAlertAsync(cause);
        await UntilShotsAsync(3);

        Board.Configure("# mended");
        await Board.UntilAsync(() => Board.Status == "On line-1");
        await Board.UntilAsync(async () => (string?)(await Board.LineAsync())["openAlerts"]![0]!["state"] == "returned");
    }

    [Fact]
    public async Task Settings_that_a_power_cut_has_emptied_do_not_take_the_place_of_the_last_good_ones()
    {
        await Board.StartAsync();
        await Board.StopAsync();
        await File.WriteAllTextAsync(Board.Files["fieldqc.toml"], "");
        await Board.StartAsync();
        await Board.UntilAlertAsync("neither watch nor tcp");
        Assert.Contains("service.watch", await File.ReadAllTextAsync(Board.Files["jobs/.last-good.toml"]));
    }

    [Fact]
    public async Task A_box_that_is_idle_or_whose_disk_is_full_is_not_hung()
    {
        MemoryDisk disk = new();
        await Board.StartAsync(new JobOptions(JobMode.Live) { Time = clock, Disk = disk });
        disk.Capacity = 0;
        await Board.Files.ShootAsync("shots", Line);
        await Board.UntilAlertAsync("disk");
        for (int hour = 0; hour < 2; hour++)
        {
            // A probe that is in hand as the clock leaps is late only until it ends.
            clock.Pass(TimeSpan.FromHours(1));
            await UntilFedAsync();
        }
    }

    [Theory]
    [InlineData("checks", "the checking of shots stood still for 2 min")]
    [InlineData("velocity model", "the velocity model stood still for 10 min")]
    public async Task A_stage_that_hangs_starves_the_watchdog_and_the_next_start_says_which(string stage, string cause)
    {
        using ManualResetEventSlim hanging = new(), released = new();
        await Board.StartAsync(new JobOptions(JobMode.Live) { Time = clock, FailurePoint = Hang });
        try
        {
            await Board.Files.ShootAsync("shots", Bench.Small);
            await Board.UntilAsync(() => hanging.IsSet);
            await Board.UntilAsync(async () =>
            {
                clock.Pass(TimeSpan.FromMinutes(11));
                await Task.Delay(200);
                return Board.Manager.Read("running")!.EndsWith(cause, StringComparison.Ordinal);
            });
        }
        finally
        {
            released.Set();
        }

        await Board.StopAsync();
        new RunMarker(Board.Manager).Blame(cause);
        await Board.StartAsync();
        await Board.UntilAlertAsync($"The box restarted by itself: {cause}.");

        void Hang(string name)
        {
            if (name != stage)
                return;
            hanging.Set();
            released.Wait();
        }
    }

    [Fact]
    public async Task A_run_of_crashes_is_shown_on_the_screen_before_the_next_try()
    {
        for (int crash = 0; crash < UnattendedBox.MostShortRuns; crash++)
            _ = new RunMarker(Board.Manager);
        await Board.StartAsync(new JobOptions(JobMode.Live) { Time = clock });
        Assert.StartsWith("Not running: The box has stopped 4 times in a row: it crashed", Board.Status);

        await Board.UntilAsync(() =>
        {
            clock.Pass(TimeSpan.FromSeconds(1));
            return Board.Manager.Read("running")!.StartsWith('0');
        });
        Assert.Equal("On line-1", Board.Status);
    }

    public Task InitializeAsync()
    {
        Board.Configure();
        return Task.CompletedTask;
    }

    public async Task DisposeAsync() => await Board.DisposeAsync();

    private Task UntilShotsAsync(int count) => Board.UntilAsync(async () => (int)(await Board.LineAsync())["shots"]! == count);

    /// <summary>For longer than the pause between two probes.</summary>
    private Task UntilFedAsync()
    {
        int before = Board.Feeds;
        return Board.UntilAsync(() => Board.Feeds > before + 24);
    }
}
