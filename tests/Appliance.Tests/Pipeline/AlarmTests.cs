using System.Text.Json.Nodes;
using CsCheck;
using Field.Acquisition;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Display.Panel;
using Field.Office.Report;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>What the observer's actions cover, and what a reshoot ends, through a whole job.</summary>
public sealed class AlarmTests
{
    private static readonly SimulatedLine Line = Small with { ShotCount = 40, StationsPerShot = 1 };
    private static readonly OperatorAction AcknowledgeAll = new OperatorAction.Acknowledge(null);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly MemoryDisk disk = new();

    [Theory]
    [InlineData(2, Severity.Warning)]
    [InlineData(8, Severity.Alarm)]
    internal async Task A_shelved_geophone_does_not_hide_its_neighbours(int dead, Severity severity)
    {
        SimulatedLine line = Line.With(Dead(1010), Dead(1009) with { Count = dead, FirstShot = 5 });
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Shots(line, 0, 3));
        await job.View.ActAsync(new OperatorAction.Shelve(job.Snapshot.Alert("receiver").Id, Hour), default);
        await job.TakeAllAsync(Shots(line, 3, 5));
        Assert.Equal(AlertState.Shelved, job.Snapshot.Alert("receiver").State);

        await job.TakeAllAsync(line.Shot(5));
        Alert alert = job.Snapshot.Alert("receiver");
        Assert.Equal((AlertState.Raised, severity), (alert.State, alert.Finding.Severity));
    }

    [Fact]
    public async Task An_acknowledged_channel_stays_quiet_as_it_rolls()
    {
        SimulatedLine line = Line.With(new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 5 });
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(line.Shot(0));
        await job.View.ActAsync(AcknowledgeAll, default);
        await job.TakeAllAsync(Shots(line, 1, 6));

        Assert.Equal(AlertState.Acknowledged, job.Snapshot.Alert("receiver").State);
    }

    [Fact]
    public async Task A_dead_geophone_that_is_put_back_reversed_is_news()
    {
        SimulatedLine line = Line.With(
            Dead(1010) with { LastShot = 3 }, new ReceiverFault(ReceiverFaultKind.Reversed) { Station = 1010, FirstShot = 4 });
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Shots(line, 0, 4));
        await job.View.ActAsync(AcknowledgeAll, default);
        await job.TakeAllAsync(Shots(line, 4, 8));

        Assert.Contains(job.Snapshot.Alerts, alert => alert.State == AlertState.Raised && alert.Finding.Message.Contains("reversed"));
    }

    [Fact]
    public async Task Every_misfire_is_news()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Shots(Line, 0, 5));
        for (int shot = 5; shot < 8; shot++)
        {
            await job.TakeAllAsync(Line.With(new Misfire(shot)).Shot(shot));
            Assert.Equal(AlertState.Raised, job.Snapshot.Alert("misfire").State);
            await job.View.ActAsync(AcknowledgeAll, default);
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_good_reshoot_beside_a_misfire_ends_its_alarm_at_once_and_counts_its_station_once(double aside)
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Shots(Line.With(new Misfire(5)), 0, 6).Select(shot => Unnumbered(shot)));
        await job.View.ActAsync(AcknowledgeAll, default);
        Assert.Equal((Lamp.Steady, 5), (LampState.Of(job.Snapshot.Alerts).Red, job.Snapshot.StationsShot));
        Assert.StartsWith("Shoot the source point at X 431250, Y 5212000 again", Assert.Single(ToDoList.Of(job.Snapshot).All).Message);

        await job.TakeAllAsync(Unnumbered(Line.Shot(5), aside).Numbered(107));
        Assert.Equal(Lamp.Off, LampState.Of(job.Snapshot.Alerts).Red);
        Assert.Empty(ToDoList.Of(job.Snapshot).All);

        await job.TakeAllAsync(Unnumbered(Line.Shot(2), -aside).Numbered(108));
        Assert.Equal(6, (int)JsonNode.Parse(StatusReport.Json(job.Snapshot))!["stationsShot"]!);
        Assert.Contains(Verdict.Of(job.Snapshot, null).Points, point => point.StartsWith("Stations shot: 6.", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_sensor_with_no_number_is_one_however_its_fixes_scatter_and_is_named_by_its_place()
    {
        await using LineJob job = await disk.OpenAsync();
        await job.TakeAllAsync(Shots(Line.With(Dead(1010)), 0, 5).Select((shot, i) => Unnumbered(shot, i % 2 * 0.4)));

        Assert.Equal("Check the sensor at X 431450, Y 5212000: dead.", Assert.Single(ToDoList.Of(job.Snapshot).All).Message);
        Assert.EndsWith("is dead. It is at X 431450, Y 5212000.", job.Snapshot.Alert("receiver").Finding.Message);
    }

    [Fact]
    public async Task A_waiver_ends_when_its_sensor_is_mended()
    {
        SimulatedLine line = Line.With(Dead(1012) with { LastShot = 3 }, Dead(1012) with { FirstShot = 14 });
        await using (LineJob job = await disk.OpenAsync())
        {
            await job.TakeAllAsync(Shots(line, 0, 2));
            // As earlier releases stored it.
            await job.View.ActAsync(new OperatorAction.Waive($"receiver {line.Header(0).Source.Station?.Line} 1012 0", "Later"), default);
            await job.TakeAllAsync(Shots(line, 2, 4));
            Assert.Equal("Later", Assert.Single(ToDoList.Of(job.Snapshot).All).Waiver);
            await job.TakeAllAsync(Shots(line, 4, 16));
            Assert.Single(ToDoList.Of(job.Snapshot).Open);
        }
        await using LineJob again = await disk.OpenAsync();
        Assert.Single(ToDoList.Of(again.Snapshot).Open);
    }

    [Fact]
    public async Task A_waived_hole_is_back_once_it_grows()
    {
        await using LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = Line.Plan() });
        await job.TakeAllAsync([.. Shots(Line, 0, 10), .. Shots(Line, 16, 30)]);
        WorkItem Hole() => Assert.Single(ToDoList.Of(job.Snapshot).All, item => item.Kind == WorkKind.Hole);
        await job.View.ActAsync(new OperatorAction.Waive(Hole().Key, "No access"), default);
        await job.TakeAllAsync(Line.Shot(30));
        Assert.Equal("No access", Hole().Waiver);

        await job.View.ActAsync(new OperatorAction.RejectShot(10, true), default);
        Assert.Null(Hole().Waiver);
    }

    [Fact]
    public async Task The_notice_of_a_dead_link_outlasts_a_restart_and_ends_with_the_link()
    {
        await using (LineJob job = await disk.OpenAsync())
        {
            job.SetCondition(BoxWatch.LinkDown, new Finding("", AlertKind.System, Severity.Notice, "Nothing goes.", "Wait."));
            await job.TickAsync(default);
            await job.View.ActAsync(AcknowledgeAll, default);
        }
        await using LineJob again = await disk.OpenAsync();
        await again.TickAsync(default);
        Assert.Equal(AlertState.Acknowledged, again.Snapshot.Alert("link").State);

        Assert.Null(OfficeLink.For(new ApplianceSettings(), new JobOptions(JobMode.Replay), () => again));
        await again.TickAsync(default);
        Assert.Equal(AlertState.Cleared, again.Snapshot.Alert("link").State);
    }

    [Fact]
    public Task No_new_fault_is_quiet_whatever_the_observer_and_the_power_did() =>
        Gen.Int.Seeded().SampleAsync(seed => ShootAtRandomAsync(new Random(seed)), iter: 5, threads: 1);

    private static async Task ShootAtRandomAsync(Random dice)
    {
        // A sensor is mended after so many sound shots. A misfire cannot show that.
        int mended = 2 * new QualitySettings().ClearShots;
        MemoryDisk power = new();
        LineJob job = await power.OpenAsync();
        Dictionary<int, int> soundShots = [], soundOnChannel = [];
        HashSet<int> dead = [];
        for (int shot = 0; shot < 30; shot++)
        {
            int[] live = [.. Line.Header(shot).Traces.Select(trace => (int)trace.Receiver.Station!.Value.Point)];
            bool misfires = shot > 4 && dice.Next(5) == 0;
            dead.RemoveWhere(_ => !misfires && dice.Next(6) == 0);
            if (!misfires && dice.Next(3) == 0)
                dead.Add(dead.Count > 0 && dice.Next(2) == 0 ? dead.Max() + 1 : live[dice.Next(live.Length)]);
            SimulatedLine now = Line.With([.. dead.Select(Dead)]);
            await job.TakeAllAsync((misfires ? now.With(new Misfire(shot)) : now).Shot(shot));

            Finding[] loud = [.. job.Snapshot.Alerts.Where(alert => alert.State == AlertState.Raised).Select(alert => alert.Finding)];
            WorkItem[] work = [.. ToDoList.Of(job.Snapshot).Open];
            if (misfires)
                Assert.Contains(loud, finding => finding.Kind == AlertKind.Misfire && finding.Ffids.Contains(Line.Ffid(shot)));
            foreach (int station in live)
            {
                int sound = soundShots.GetValueOrDefault(station, mended);
                soundShots[station] = dead.Contains(station) ? 0 : sound + (misfires ? 0 : 1);

                // A station that dies under a channel that was just dead cannot be told from that channel's fault.
                int channel = Line.Header(shot).Traces[Array.IndexOf(live, station)].Channel;
                int channelSound = soundOnChannel.GetValueOrDefault(channel, mended);
                soundOnChannel[channel] = dead.Contains(station) ? 0 : channelSound + (misfires ? 0 : 1);
                if (!dead.Contains(station) || Math.Min(sound, channelSound) < mended)
                    continue;
                Assert.Contains(loud, finding => finding.Kind == AlertKind.Receiver && finding.Channels.Contains(channel));
                Assert.Contains(work, item => item.Channel == channel || item.Sites.Any(site => site.Station?.Point == station));
            }

            IEnumerable<OperatorAction> actions = dice.Next(4) switch
            {
                0 => [AcknowledgeAll],
                1 => job.Snapshot.Alerts.Where(alert => alert.IsOpen).Select(alert => new OperatorAction.Shelve(alert.Id, Hour)),
                2 => work.Select(item => new OperatorAction.Waive(item.Key, "No access")).Append(AcknowledgeAll),
                _ => [],
            };
            foreach (OperatorAction action in actions)
                await job.View.ActAsync(action, default);
            if (dice.Next(6) > 0)
                continue;
            power = power.AfterPowerCut(dice);
            await job.DisposeAsync();
            job = await power.OpenAsync();
        }
        await job.DisposeAsync();
    }

    private static ReceiverFault Dead(int station) => new(ReceiverFaultKind.Dead) { Station = station };

    private static IEnumerable<ShotRecord> Shots(SimulatedLine line, int first, int end) =>
        Enumerable.Range(first, end - first).Select(line.Shot);

    /// <param name="east">Metres by which every position is out.</param>
    private static ShotRecord Unnumbered(ShotRecord shot, double east = 0)
    {
        Site Bare(Site site) => site with { Station = null, Position = new(site.Position!.Value.X + east, site.Position.Value.Y) };
        return shot with
        {
            Header = shot.Header with
            {
                Source = Bare(shot.Header.Source),
                Traces = [.. shot.Header.Traces.Select(trace => trace with { Receiver = Bare(trace.Receiver) })],
            },
        };
    }
}
