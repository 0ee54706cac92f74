namespace Field.Acquisition.Formats.Segd;

/// <summary>Stations, positions and sensor tests in SEG-D's standard blocks and in the vendors' own.</summary>
internal static class SegdSites
{
    private const int Block = SegdRecordHeader.Block;

    /// <summary>Some 190 years.</summary>
    private const long LatestMicroseconds = 6_000_000_000_000_000;

    public static Station? SourceStation(Fields block) => HeaderValues.Station(Fixed(block, 4), Fixed(block, 9), block[14]);

    public static Site SercelSource(Fields extended, Site source) => source with
    {
        Position = HeaderValues.Position(extended.F64(573), extended.F64(581)),
        Elevation = HeaderValues.Finite(extended.F32(589)),
        UpholeTime = extended.I32(69) is > 0 and < 1_000_000 ? extended.I32(69) / 1e6f : null,
    };

    /// <summary>Revision 3: the first source block, and the position blocks between it and the next.</summary>
    public static Site ThirdSource(Fields general)
    {
        Site? source = null;
        for (int at = 3 * Block; at < general.Bytes.Length; at += Block)
        {
            Fields block = general.From(at);
            if (block[32] is >= 0x15 and <= 0x19 or 0x1F)
            {
                if (source is not null)
                    break;
                source = new Site { Station = SourceStation(block) };
            }
            else if (source is { } site)
            {
                source = WithPosition(site, block);
            }
        }
        return source ?? default;
    }

    public static (Site Site, SensorFaults Faults) Receiver(Fields extensions, SegdRecordHeader record)
    {
        int blocks = extensions.Bytes.Length / Block;
        if (blocks == 0)
            return default;
        double line = extensions.I24(1) == -1 ? Fixed(extensions, 11) : extensions.I24(1);
        double point = extensions.I24(4) == -1 ? Fixed(extensions, 16) : extensions.I24(4);
        var site = new Site { Station = line == -1 && point == -1 ? null : HeaderValues.Station(line, point, (sbyte)extensions[7]) };
        SensorFaults faults = SensorFaults.None;
        if (record.Major == 3)
        {
            for (int i = 1; i < blocks; i++)
            {
                Fields block = extensions.From(i * Block);
                site = WithPosition(site, block);
                faults |= block[32] == 0x41 && block[13] == 2 ? SensorFaults.FailedTest : 0;
            }
        }
        else if (record.Manufacturer == SegdRecordHeader.Sercel && blocks >= 7)
        {
            Fields second = extensions.From(Block);
            Point? position = HeaderValues.Position(second.F64(1), second.F64(9));
            site = site with { Position = position, Elevation = HeaderValues.Finite(second.F32(17)) };
            faults = SercelFaults(extensions);
        }
        return (site, faults);
    }

    /// <summary>A Fairfield record is a gather of any kind, so each trace names its shot, in its second and third extension.</summary>
    public static (Site Source, DateTime? Time) ShotOf(Fields extensions, SegdRecordHeader record)
    {
        bool isFairfield = record is { Manufacturer: SegdRecordHeader.Fairfield, Major: < 3, Source.Station: null };
        if (!isFairfield || extensions.Bytes.Length < 3 * Block)
            return (record.Source, record.RecordedAt);
        Fields second = extensions.From(Block);
        long microseconds = extensions.From(2 * Block).I64(1);
        return (new Site { Station = HeaderValues.Station(second.I32(1), second.I32(5), second[9]) },
            microseconds is > 0 and < LatestMicroseconds ? new DateTime(1970, 1, 1).AddTicks(10 * microseconds) : record.RecordedAt);
    }

    /// <summary>Microseconds of GPS time to UTC, with the leap seconds since 2009.</summary>
    public static DateTime? FromGps(long microseconds)
    {
        if (microseconds is <= 0 or > LatestMicroseconds)
            return null;
        DateTime gps = new DateTime(1980, 1, 6).AddTicks(microseconds * 10);
        return gps.AddSeconds(gps.Year >= 2017 ? -18 : gps >= new DateTime(2015, 7, 1) ? -17 : gps >= new DateTime(2012, 7, 1) ? -16 : -15);
    }

    /// <summary>The recorder's own verdicts. Its measurements are not judged again: one that was not made is NaN, and no fault.</summary>
    private static SensorFaults SercelFaults(Fields extensions)
    {
        Fields third = extensions.From(2 * Block), fourth = extensions.From(3 * Block), seventh = extensions.From(6 * Block);
        return (third[21] != 0 ? SensorFaults.Resistance : 0) | (third[22] != 0 ? SensorFaults.Tilt : 0)
            | (fourth[25] != 0 ? SensorFaults.Capacitance : 0) | (fourth[26] != 0 ? SensorFaults.CutOff : 0)
            | (extensions.From(4 * Block)[25] != 0 ? SensorFaults.Leakage : 0)
            | (seventh[7] != 0 ? SensorFaults.Overscale : 0) | (seventh[8] == 1 ? SensorFaults.MarkedDead : 0);
    }

    /// <summary>A position comes in two reference systems, often one of them geographic. The projected one is taken.</summary>
    private static Site WithPosition(Site site, Fields block) =>
        block[32] is 0x51 or 0x52 && block[27] != 0 && HeaderValues.Position(block.F64(1), block.F64(9)) is { } position
        && Math.Max(Math.Abs(position.X), Math.Abs(position.Y)) > 360 && (block[32] == 0x51 || site.Position is null)
            ? site with { Position = position, Elevation = HeaderValues.Finite(block.F64(17)) }
            : site;

    /// <summary>Three bytes of whole number and two of fraction.</summary>
    private static double Fixed(Fields block, int at) => block.I24(at) + block.U16(at + 3) / 65536.0;
}
