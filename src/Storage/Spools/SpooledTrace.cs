using System.Buffers.Binary;
using System.IO.Hashing;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;
using Field.Storage.Journals;

namespace Field.Storage.Spools;

/// <summary>One trace in the spool: a checksum, its shot's key, its header as the file gave it, and its packed samples.</summary>
internal static class SpooledTrace
{
    /// <summary>Names this layout. A spool's entry of another is not read.</summary>
    public const byte Codec = 1;

    private const int SumBytes = 8, SamplesAt = 288;

    public static int Length(int samples) => SamplesAt + (int)SamplePacking.Length(samples);

    /// <summary>Fills so many bytes of the array, which may be more than the trace needs.</summary>
    public static void Write(KeyedTrace keyed, byte[] array, int start, int length)
    {
        Span<byte> bytes = array.AsSpan(start, length);
        bytes.Clear();
        using (BinaryWriter output = new(new MemoryStream(array, start + SumBytes, SamplesAt - SumBytes)))
            WriteHeader(output, keyed);
        SamplePacking.Pack(keyed.Trace.Samples, bytes[SamplesAt..]);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, XxHash3.HashToUInt64(bytes[SumBytes..]));
    }

    /// <summary>Null where it is damaged.</summary>
    public static KeyedTrace? Read(byte[] bytes)
    {
        if (BinaryPrimitives.ReadUInt64LittleEndian(bytes) != XxHash3.HashToUInt64(bytes.AsSpan(SumBytes)))
            return null;
        using BinaryReader input = new(new MemoryStream(bytes, SumBytes, SamplesAt - SumBytes));
        ShotKey key = new(input.ReadInt32(), input.ReadInt64(), input.ReadDouble(), input.ReadDouble(), input.ReadDouble());
        int twin = input.ReadInt32();
        int samples = input.ReadInt32();
        Trace trace = ReadHeader(input);
        SamplePacking.Unpack(bytes.AsSpan(SamplesAt), trace.Resize(samples));
        return new KeyedTrace(key, twin, trace);
    }

    private static void WriteHeader(BinaryWriter output, KeyedTrace keyed)
    {
        (ShotKey key, int twin, Trace trace) = keyed;
        output.Write(key.Number);
        output.Write(key.Ticks);
        output.Write(key.Point);
        output.Write(key.X);
        output.Write(key.Y);
        output.Write(twin);
        output.Write(trace.SampleCount);
        output.Write(trace.Channel);
        output.Write(trace.Cdp);
        output.Write((float)trace.Offset);
        output.Write(trace.SampleInterval);
        output.Write(trace.Delay);
        output.Write((float)trace.AppliedStatic);
        output.Write(trace.Descale);
        output.Write(trace.IsAuxiliary);
        output.Write((byte)trace.Role);
        output.Write((byte)trace.Kind);
        output.Write(trace.IsTest);
        output.Write((int)trace.SensorFaults);
        output.Write((byte)trace.Coordinates);
        output.Write(trace.CoordinateScale);
        output.Write((byte)(trace.Unit is null ? 0 : trace.Unit == SurveyUnit.Metres ? 1 : 2));
        output.Write(trace.RecordedAt?.Ticks ?? 0);
        Write(output, trace.Source);
        Write(output, trace.Receiver);
        Write(output, trace.Marks);
    }

    private static Trace ReadHeader(BinaryReader input) => new()
    {
        Channel = input.ReadInt32(),
        Cdp = input.ReadInt32(),
        Offset = input.ReadSingle(),
        SampleInterval = input.ReadDouble(),
        Delay = input.ReadDouble(),
        AppliedStatic = input.ReadSingle(),
        Descale = input.ReadSingle(),
        IsAuxiliary = input.ReadBoolean(),
        Role = (AuxRole)input.ReadByte(),
        Kind = (TraceKind)input.ReadByte(),
        IsTest = input.ReadBoolean(),
        SensorFaults = (SensorFaults)input.ReadInt32(),
        Coordinates = (CoordinateKind)input.ReadByte(),
        CoordinateScale = input.ReadDouble(),
        Unit = input.ReadByte() switch { 0 => null, 1 => SurveyUnit.Metres, _ => SurveyUnit.Feet },
        RecordedAt = input.ReadInt64() is > 0 and var ticks ? new DateTime(ticks) : null,
        Source = ReadSite(input),
        Receiver = ReadSite(input),
        Marks = ReadMarks(input),
    };

    // NaN stands for "not given".
    private static void Write(BinaryWriter output, Site site)
    {
        output.Write(site.Position?.X ?? double.NaN);
        output.Write(site.Position?.Y ?? double.NaN);
        output.Write(HeaderValues.LineNumber(site.Station));
        output.Write(site.Station?.Point ?? double.NaN);
        output.Write((short)(site.Station?.Index ?? 0));
        output.Write(site.Elevation ?? float.NaN);
        output.Write(site.Depth ?? float.NaN);
        output.Write(site.UpholeTime ?? float.NaN);
        output.Write(site.WaterDepth ?? float.NaN);
        output.Write(site.Static ?? float.NaN);
    }

    private static Site ReadSite(BinaryReader input) => new()
    {
        Position = HeaderValues.Position(input.ReadDouble(), input.ReadDouble()),
        Station = HeaderValues.Station(input.ReadDouble(), input.ReadDouble(), input.ReadInt16()),
        Elevation = HeaderValues.Finite(input.ReadSingle()),
        Depth = HeaderValues.Finite(input.ReadSingle()),
        UpholeTime = HeaderValues.Finite(input.ReadSingle()),
        WaterDepth = HeaderValues.Finite(input.ReadSingle()),
        Static = HeaderValues.Finite(input.ReadSingle()),
    };

    private static void Write(BinaryWriter output, VibroseisMarks marks)
    {
        output.Write(marks.IsVibrator);
        output.Write((byte)(marks.IsCorrelated switch { null => 0, false => 1, true => 2 }));
        output.Write(marks.Sweep.StartHz);
        output.Write(marks.Sweep.EndHz);
        output.Write(marks.Sweep.Seconds);
        output.Write((byte)marks.Sweep.Shape);
        output.Write(marks.Sweep.Boost);
        output.Write(marks.Sweep.StartTaper);
        output.Write(marks.Sweep.EndTaper);
        output.Write((byte)marks.Sweep.Taper);
        output.Write(marks.Sweep.PhaseDegrees);
    }

    private static VibroseisMarks ReadMarks(BinaryReader input) => new()
    {
        IsVibrator = input.ReadBoolean(),
        IsCorrelated = input.ReadByte() switch { 0 => null, 1 => false, _ => true },
        Sweep = new(input.ReadDouble(), input.ReadDouble(), input.ReadDouble())
        {
            Shape = (SweepShape)input.ReadByte(),
            Boost = input.ReadDouble(),
            StartTaper = input.ReadDouble(),
            EndTaper = input.ReadDouble(),
            Taper = (TaperShape)input.ReadByte(),
            PhaseDegrees = input.ReadDouble(),
        },
    };
}
