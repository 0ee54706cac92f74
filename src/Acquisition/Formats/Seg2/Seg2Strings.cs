using System.Globalization;
using System.Text;

namespace Field.Acquisition.Formats.Seg2;

/// <summary>The keyword strings of a SEG-2 file or trace block. Nothing in them can stop the samples from being read.</summary>
internal sealed class Seg2Strings
{
    private static readonly string[] DateForms = ["d/M/yyyy", "d/MMM/yyyy", "d/MMMM/yyyy", "yyyy/M/d", "d/M/yy", "d/MMM/yy", "M/d/yyyy"];
    private readonly Dictionary<string, string> values = new(StringComparer.OrdinalIgnoreCase);
    private readonly Seg2Strings? file;

    /// <param name="file">The file's strings, which stand in for any that a trace lacks.</param>
    public Seg2Strings(Fields block, ReadOnlySpan<byte> terminator, Seg2Strings? file = null)
    {
        this.file = file;
        for (int at = 0; at + 2 <= block.Bytes.Length && block.U16(at + 1) is >= 2 and var length; at += length)
        {
            ReadOnlySpan<byte> entry = block.Bytes[(at + 2)..Math.Min(at + length, block.Bytes.Length)].TrimStart((byte)0);
            if (entry.IndexOf((byte)0) is >= 0 and var nul)
                entry = entry[..nul];
            if (!terminator.IsEmpty && entry.EndsWith(terminator))
                entry = entry[..^terminator.Length];
            string[] parts = Encoding.Latin1.GetString(entry).Trim().Split([' ', '\t', '\r', '\n', '='], 2);
            values.TryAdd(parts[0], parts.Length == 2 ? parts[1].TrimStart('=', ' ').Trim() : "");
        }
    }

    public string? this[string key] => values.GetValueOrDefault(key) ?? file?[key];

    public double? Number(string key) => Numbers(key) is [var first, ..] ? first : null;

    /// <summary>
    /// The leading numbers of a value. A comma is a decimal mark where it is the only one in its word and there is no point.
    /// </summary>
    public List<double> Numbers(string key)
    {
        List<double> numbers = [];
        foreach (string word in (this[key] ?? "").Split([' ', '\t', ';'], StringSplitOptions.RemoveEmptyEntries))
        {
            bool decimalComma = word.AsSpan().Count(',') == 1 && !word.Contains('.') && word[^1] != ',';
            foreach (string part in (decimalComma ? word.Replace(',', '.') : word).Split(',', StringSplitOptions.RemoveEmptyEntries))
            {
                if (!double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) || !double.IsFinite(number))
                    return numbers;
                numbers.Add(number);
            }
        }
        return numbers;
    }

    public DateTime? RecordedAt()
    {
        string date = (this["ACQUISITION_DATE"] ?? "").Replace('-', '/').Replace('.', '/').Replace(' ', '/');
        return DateTime.TryParseExact(date, DateForms, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime day)
            && TimeOnly.TryParse(this["ACQUISITION_TIME"], CultureInfo.InvariantCulture, out TimeOnly time)
            ? day + time.ToTimeSpan()
            : null;
    }
}
