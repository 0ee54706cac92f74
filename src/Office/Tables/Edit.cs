using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Engine;
using Field.Realtime.Shots;

namespace Field.Office.Tables;

/// <summary>A row of edits.csv: something that the processor should do to the recorder's files, or know that the box was told.</summary>
internal sealed record Edit(int? Ffid, string Name, string Reason, int? FirstChannel = null, int? LastChannel = null)
{
    public double? Time { get; init; }

    public Point? Place { get; init; }

    public int? Stations { get; init; }

    public Correction? Correction { get; init; }

    public static IEnumerable<Edit> OfChecks(LineSnapshot line)
    {
        HashSet<int> tests = [.. line.ParameterTests.Select(test => test.Shot.Id)];
        foreach (ShotSummary shot in line.Shots.OrderBy(shot => shot.Ffid))
        {
            if (shot.Grade == ShotGrade.Unusable || tests.Contains(shot.Id))
            {
                yield return new(shot.Ffid, "kill", shot.IsTest ? "test" : shot.Spoilers);
                continue;
            }
            if (shot.Attributes.IsFlipped)
                yield return new(shot.Ffid, "reverse", shot.Attributes.IsOpposed ? "opposed" : "polarity");
            var faulty = shot.FaultyTraces.Where(trace => !trace.Usable || trace.Faults.HasFlag(TraceFaults.Reversed));
            foreach (var (first, last, (faults, usable)) in Runs(faulty.Select(trace => (trace.Channel, (trace.Faults, trace.Usable)))))
                yield return new(shot.Ffid, usable ? "reverse" : "kill", string.Join(' ', Labels.Flags(faults)), first, last);
        }
    }

    /// <summary>Oldest first. One that a later one overrules is left out, so that no shift is applied twice.</summary>
    public static IEnumerable<Edit> OfCorrections(IReadOnlyList<Correction> corrections)
    {
        Edit[] all = [.. corrections.SelectMany(correction => Of(correction).Select(edit => edit with { Correction = correction }))];
        bool AddsUp(Edit edit) => edit.Correction is Correction.Rewiring or Correction.Velocity;
        return all.Reverse()
            .DistinctBy(edit => (edit.Correction!.ShotId, edit.Name, edit.FirstChannel, AddsUp(edit) ? edit.Correction.Number : 0))
            .Reverse();
    }

    private static IEnumerable<Edit> Of(Correction correction)
    {
        Edit Named(string name) => new(correction.Ffid, name, correction.Text);
        return correction switch
        {
            Correction.TimeShift shift => [Named("shift") with { Time = shift.Seconds }],
            Correction.SourceMove move => [Named("source") with { Place = move.To }],
            Correction.Rewiring rewiring => Runs(rewiring.Channels.Select(moved => (moved.Channel, moved.Stations)))
                .Select(run => Named("receiver") with { FirstChannel = run.First, LastChannel = run.Last, Stations = run.Value }),
            Correction.FirstBreaks given => given.Breaks
                .Select(one => Named("pick") with { FirstChannel = one.Channel, LastChannel = one.Channel, Time = one.Time }),
            Correction.Use => [Named("use")],
            Correction.Velocity given => [Named("velocity") with { Time = given.Pick.Time, Place = given.Pick.Place }],
            Correction.Mute mute => [Named(mute.IsInner ? "inner_mute" : "top_mute")],
            Correction.Band => [Named("band")],
            Correction.SpeedLimits => [Named("limits")],
            _ => [Named("stack_with")],
        };
    }

    /// <summary>Channels that follow each other and have one value.</summary>
    private static List<(int First, int Last, T Value)> Runs<T>(IEnumerable<(int Channel, T Value)> channels)
    {
        List<(int First, int Last, T Value)> runs = [];
        foreach (var (channel, value) in channels.OrderBy(one => one.Channel))
        {
            if (runs is [.., var run] && run.Last == channel - 1 && EqualityComparer<T>.Default.Equals(run.Value, value))
                runs[^1] = run with { Last = channel };
            else
                runs.Add((channel, channel, value));
        }
        return runs;
    }
}
