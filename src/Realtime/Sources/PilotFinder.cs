using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>What is to be done with a record: with neither a pilot nor a lack, nothing.</summary>
/// <param name="Record">With a pilot that was among its seismic traces moved to the auxiliary ones.</param>
/// <param name="Lack">Why an uncorrelated record cannot be correlated, worded to follow "it is uncorrelated, and".</param>
internal sealed record PilotChoice(ShotRecord Record, Pilot? Pilot = null, int Lags = 0, string? Lack = null);

/// <summary>Tells whether a record is a raw sweep, and finds what to correlate it with.</summary>
/// <param name="file">The settings' pilot file.</param>
internal sealed class PilotFinder(VibroseisSettings settings, Pilot? file)
{
    /// <summary>A pilot's energy is the same, to within this ratio, in each piece of its middle. A geophone's never is.</summary>
    private const double Level = 1.2;

    private const int FewestLags = 16, Loudest = 7;

    /// <summary>A record's own tone outweighs its headers, which may be left over from another job.</summary>
    public PilotChoice Choose(ShotRecord record)
    {
        ShotHeader header = record.Header;
        if (settings.Records is RecordKind.Impulsive or RecordKind.Correlated || header.IsTest)
            return new(record);
        Glide? tone = Glide.Of(record);
        bool isSure = tone is not null || settings.Records == RecordKind.Uncorrelated;
        if (!isSure && header.Marks.IsCorrelated == true)
            return new(record);
        Pilot? own = Own(record);
        if (own is null && (isSure || settings.PilotChannel is not null) && AmongSeismic(record) is { } trace)
            own = Own(record = Moved(record, trace));
        Pilot[] pilots =
        [
            .. new[]
            {
                own, file, Pilot.Of("the sweep in the settings", settings.Sweep?.Described ?? default, header.SampleInterval),
                isSure || header.Marks.IsCorrelated == false
                    ? Pilot.Of("the sweep in the headers", header.Marks.Sweep, header.SampleInterval) : null,
            }.OfType<Pilot>().Select(pilot => pilot.At(header.SampleInterval)),
        ];
        Pilot[] fitting = Array.FindAll(pilots, pilot => Lags(header, pilot) >= FewestLags);
        // Where the vibrators never shook, only the marks can tell.
        bool isMarked = fitting.Length > 0 || (pilots.Length == 0 && header.Marks is { IsVibrator: true, IsCorrelated: false });
        if (!isSure && (!isMarked
            || Robust.Median(Loudness.Ranked(record).Take(Loudest).Select(i => Loudness.Fill(record.Samples[i].Span))) < Loudness.Pulsed))
            return new(record);
        // A description must earn trust. The record's own pilot has it, unless the tone can be no echo within the listening time.
        bool Suits(Pilot pilot) => tone is null || Glide.Of(pilot.Samples, pilot.Interval) is not { } its
            || tone.Follows(its, lingering: pilot.Origin == own?.Origin ? Lags(header, pilot) * header.SampleInterval : 0);
        if (Array.Find(fitting, Suits) is { } found)
            return new(record, found, Lags(header, found));
        return new(record, Lack: (pilots, fitting) switch
        {
            ([], _) => "it has no pilot trace, and nothing describes its sweep",
            ([var first, ..], []) => $"it is no longer than {first.Origin}, which leaves no listening time",
            _ => $"its sweep, from {tone}, is not that of {fitting[0].Origin}",
        });
    }

    private int Lags(ShotHeader header, Pilot pilot)
    {
        int whole = header.SampleCount - pilot.Samples.Length;
        return settings.ListenS is { } listen ? Math.Min(whole, (int)Math.Round(listen / header.SampleInterval) + 1) : whole;
    }

    /// <summary>The channel in the settings, then a trace that is labelled as a pilot, then any that has no other label.</summary>
    private Pilot? Own(ShotRecord record) => record.Header.Auxiliaries.Index()
        .Where(aux => settings.PilotChannel is { } named ? aux.Item.Channel == named : aux.Item.Role is AuxRole.Pilot or AuxRole.Other)
        .OrderBy(aux => aux.Item.Role != AuxRole.Pilot)
        .Select(aux => Pilot.Of(
            "the pilot trace", record.AuxSamples[aux.Index].Span, aux.Item.SampleInterval, aux.Item.Delay,
                record.Header.Marks.Sweep.Seconds))
        .FirstOrDefault(pilot => pilot is not null);

    /// <summary>Engineering recorders take the pilot on an ordinary channel.</summary>
    private int? AmongSeismic(ShotRecord record)
    {
        ShotHeader header = record.Header;
        if (header.Traces.Length < 2 || header.Auxiliaries.Any(aux => aux.Channel == settings.PilotChannel))
            return null;
        return Enumerable.Range(0, header.Traces.Length).Cast<int?>().FirstOrDefault(i => settings.PilotChannel is { } named
            ? header.Traces[i!.Value].Channel == named
            : IsLevel(record.Samples[i!.Value].Span)
            && Pilot.Of("", record.Samples[i.Value].Span, header.SampleInterval, header.Delay) is not null);
    }

    /// <summary>Looks at the second to the sixth sixteenth of the record, which any sweep fills and its taper has left.</summary>
    private static bool IsLevel(ReadOnlySpan<float> samples)
    {
        int each = samples.Length / 16;
        double least = double.MaxValue, most = 0;
        for (int piece = 1; piece < 6; piece++)
        {
            double energy = Samples.Energy(samples.Slice(piece * each, each));
            least = Math.Min(least, energy);
            most = Math.Max(most, energy);
        }
        // After its sweep a pilot is silent, and a geophone still hears the ground.
        return most < Level * least && Samples.Energy(samples[^each..]) < 1e-4 * least;
    }

    private static ShotRecord Moved(ShotRecord record, int trace)
    {
        ShotHeader header = record.Header;
        AuxHeader pilot = new(header.Traces[trace].Channel, AuxRole.Pilot, header.SampleInterval, header.Delay, header.SampleCount);
        return record with
        {
            Header = header with { Traces = header.Traces.RemoveAt(trace), Auxiliaries = header.Auxiliaries.Insert(0, pilot) },
            Samples = [.. record.Samples.Where((_, i) => i != trace)],
            AuxSamples = record.AuxSamples.Insert(0, record.Samples[trace].ToArray()),
        };
    }
}
