using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class QualityMonitorTests
{
    [Theory]
    [InlineData("Dead", 0)]
    [InlineData("Hum", 1)]
    [InlineData("Reversed", 1)]
    [InlineData("Noisy", 2)]
    [InlineData("Spike", 2)]
    public void Bad_neighbours_are_one_finding_that_follows_their_stations(string kind, int raisedAt)
    {
        var line = Line("hammer", 12).With(new ReceiverFault(Enum.Parse<ReceiverFaultKind>(kind)) { Station = 1010, Count = 3 });

        var result = new CheckedLine(line);

        var finding = Assert.Single(result.Causes(AlertKind.Receiver));
        Assert.StartsWith("Stations 1010 to 1012", finding.Message);
        Assert.Equal(Enumerable.Range(0, 60).Where(trace => line.FaultsOn(11, trace).Any()).Select(trace => trace + 1), finding.Channels);
        Assert.Equal(Enumerable.Range(0, 12).Select(shot => shot >= raisedAt),
            result.Findings.Select(all => all.Any(f => f.Key == finding.Key)));
    }

    [Theory]
    [InlineData("marine")]
    [InlineData("land")]
    public void A_fault_that_moves_with_its_channel_is_one_finding(string scale)
    {
        // Two channels apart, each takes the place that another had a shot earlier.
        var result = new CheckedLine(Line(scale, 8).With(
            new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 17 }, new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = 19 }));

        Assert.Equal(["Channel 17 is dead.", "Channel 19 is reversed."],
            result.Causes(AlertKind.Receiver).Select(finding => finding.Message));
    }

    [Fact]
    public void A_cut_cable_is_one_alarm_however_many_channels_roll_into_it()
    {
        var result = new CheckedLine(Line("hammer", 8)
            .With(new ReceiverFault(ReceiverFaultKind.CutCable) { Station = 1025, FirstShot = 2 }));

        var finding = Assert.Single(result.Causes(AlertKind.Receiver));
        Assert.Equal(Severity.Alarm, finding.Severity);
        Assert.Contains("cable may be cut", finding.Message);
        Assert.Contains(result.Findings[2], first => first.Key == finding.Key);
        Assert.Empty(result.BadShots);
    }

    [Fact]
    public void A_mended_sensor_clears_after_some_shots_and_comes_back_as_the_same_cause()
    {
        var dead = new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1010 };

        var result = new CheckedLine(Line("hammer", 10).With(dead with { LastShot = 1 }, dead with { FirstShot = 8 }));

        Assert.Equal([1, 1, 1, 1, 1, 0, 0, 0, 1, 1], result.Findings.Select(all => all.Count));
        Assert.Single(result.Causes(AlertKind.Receiver));
    }

    [Fact]
    public void One_stray_spike_is_flagged_but_raises_nothing()
    {
        var result = new CheckedLine(Line("hammer", 4)
            .With(new ReceiverFault(ReceiverFaultKind.Spike) { Channel = 9, FirstShot = 1, LastShot = 1 }));

        Assert.Single(result.Flagged(1));
        Assert.All(result.Findings, Assert.Empty);
    }

    [Fact]
    public void A_blank_record_is_one_finding()
    {
        var result = new CheckedLine([Edit(Line("hammer", 1).Shot(0), (_, samples) => Array.Clear(samples))]);

        Assert.Contains("no channel recorded", Assert.Single(result.Findings[0]).Message);
    }

    [Fact]
    public void A_shot_added_again_keeps_its_keys_and_a_rejected_one_loses_its_finding()
    {
        var line = Line("hammer", 4).With(new Misfire(2), new Misfire(3))
            .With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1010 });
        var result = new CheckedLine(line);
        string[] keys = [.. result.Monitor.Findings().Select(finding => finding.Key)];
        void Replace(int id, ShotFaults more)
        {
            result.Monitor.Remove(id);
            result.Monitor.Add(id, line.Header(id), result.Verdicts[id] with { Faults = result.Verdicts[id].Faults | more });
        }

        Replace(0, ShotFaults.None);
        Replace(2, ShotFaults.Rejected);
        Assert.Equal(keys, result.Monitor.Findings().Select(finding => finding.Key));
        Assert.Equal([line.Ffid(3)], result.Monitor.Findings()[0].Ffids.ToArray());

        Replace(3, ShotFaults.Rejected);
        Assert.Equal(AlertKind.Receiver, Assert.Single(result.Monitor.Findings()).Kind);
    }

    [Theory]
    [InlineData(4, 5, false)]
    [InlineData(5, 5, true)]
    [InlineData(5, 50, false)]
    [InlineData(6, 50, true)]
    public void A_record_is_bad_by_its_share_of_dead_channels_or_by_so_many_in_a_row(int dead, double percent, bool isBad)
    {
        var line = Line("land", 1).With(new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 10, Count = dead });

        var result = new CheckedLine(line, new QualitySettings { Contract = new() { MaxDeadPercent = percent } });

        Assert.Equal(isBad, result.Verdicts[0].Faults.HasFlag(ShotFaults.Contract));
        Assert.Equal(isBad, result.Causes(AlertKind.Contract).Length == 1);
        Assert.True(result.Verdicts[0].IsUsable);
    }

    [Fact]
    public void With_no_contract_the_figures_are_measured_and_nothing_is_held_against_them()
    {
        var result = new CheckedLine(Line("hammer", 1).With(new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 10, Count = 12 }));

        Assert.Equal((20, 12), (result.Verdicts[0].Attributes.BadPercent, result.Verdicts[0].Attributes.BadInRow));
        Assert.Equal(ShotFaults.None, result.Verdicts[0].Faults);
        Assert.Empty(result.Causes(AlertKind.Contract));
    }

    [Fact]
    public void Channels_that_are_dead_from_the_first_shot_prompt_for_the_setting_that_silences_them()
    {
        var line = Line("hammer", 3).With(new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 59, Count = 2 },
            new ReceiverFault(ReceiverFaultKind.Dead) { Channel = 9, FirstShot = 1 });

        var (told, silenced) = (new CheckedLine(line), new CheckedLine(line, new QualitySettings { UnusedChannels = [59, 60] }));

        Assert.Equal([true, false],
            told.Causes(AlertKind.Receiver).Select(one => one.Action.Contains("add 59 and 60 to “Unused channels”")));
        Assert.Equal([9], Assert.Single(silenced.Causes(AlertKind.Receiver)).Channels.ToArray());
        Assert.Equal([(58, TraceFaults.Unused), (59, TraceFaults.Unused)], silenced.Flagged(0));
        Assert.Equal(0, silenced.Verdicts[0].Attributes.BadPercent);
    }

    [Fact]
    public void Faint_hum_is_flagged_and_used_and_raises_nothing()
    {
        var line = Line("land", 4) with { GroundRoll = 0, Noise = 0.4 };
        var result = new CheckedLine(line.Shots().Select(record => Edit(record, (trace, samples) =>
        {
            for (int i = 0; i < samples.Length && trace == 9; i++)
                samples[i] += 1.4f * float.SinPi((float)(100 * i * line.SampleInterval));
        })));

        Assert.All(result.Verdicts, verdict => Assert.Equal((TraceFaults.Hum, true), (verdict.Traces[9].Faults, verdict.Traces[9].Usable)));
        Assert.All(result.Findings, Assert.Empty);
    }

    [Theory]
    [InlineData(100, 5, 20, false)]
    [InlineData(100, 6, 15, true)]
    [InlineData(400, 10, 4, false)]
    [InlineData(400, 11, 4, true)]
    [InlineData(10, 2, 4, false)]
    public void A_line_is_bad_by_its_share_of_bad_records_or_by_so_many_close_together(int shots, int bad, int apart, bool isBad)
    {
        var (monitor, header) = (new QualityMonitor(new() { Contract = new() }), Line("hammer", 1).Header(0) with { Traces = [] });
        for (int id = 0, back = shots - 1; id < shots; id++, back--)
            monitor.Add(id, header with { Ffid = id }, new(back % apart == 0 && back / apart < bad ? ShotFaults.Misfire : 0, new(), []));

        Assert.Equal(isBad, monitor.Findings().Any(finding => finding.Kind == AlertKind.Contract));
    }
}
