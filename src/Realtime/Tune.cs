namespace Field.Realtime;
internal static class Tune
{
    private static readonly Dictionary<string, double> Values = [];
    public static void Set(string text) { Values.Clear(); foreach (var p in text.Split(' ', StringSplitOptions.RemoveEmptyEntries)) Values[p.Split('=')[0]] = double.Parse(p.Split('=')[1], System.Globalization.CultureInfo.InvariantCulture); }
    public static double Get(string name, double value) => Values.GetValueOrDefault(name, value);
}
