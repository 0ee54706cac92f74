using System.Globalization;

namespace Field.Acquisition.Formats;

/// <summary>Header numbers as the values that they stand for; null where they stand for none.</summary>
internal static class HeaderValues
{
    public static DateTime? Time(int year, int day, int hour, int minute, int second)
    {
        if (year is >= 0 and < 100)
            year += year < 70 ? 2000 : 1900;
        bool valid = year is >= 1900 and < 2200 && day >= 1 && day <= (DateTime.IsLeapYear(year) ? 366 : 365)
            && hour is >= 0 and < 24 && minute is >= 0 and < 60 && second is >= 0 and <= 60;
        return valid ? new DateTime(year, 1, 1) + new TimeSpan(day - 1, hour, minute, second) : null;
    }

    /// <summary>Recorders leave zeros where no station was entered.</summary>
    public static Station? Station(double line, double point, int index = 1) =>
        line == 0 && point == 0 || !double.IsFinite(line + point)
            ? null
            : new Station(line == 0 ? "" : line.ToString("0.###", CultureInfo.InvariantCulture), Math.Round(point, 3), Math.Max(index, 1));

    /// <summary>The number that <see cref="Station"/> made a line's name of; 0 where there is none.</summary>
    public static double LineNumber(Station? station) =>
        double.TryParse(station?.Line, CultureInfo.InvariantCulture, out double number) ? number : 0;

    /// <summary>No grid on Earth reaches 1e12, whatever its scalar.</summary>
    public static Point? Position(double x, double y) => Math.Abs(x) < 1e12 && Math.Abs(y) < 1e12 ? new Point(x, y) : null;

    public static float? Finite(double value) => float.IsFinite((float)value) ? (float)value : null;

    public static float? NonZero(double value) => value == 0 ? null : Finite(value);
}
