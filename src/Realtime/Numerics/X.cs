namespace Field.Realtime.Numerics;

internal static class X
{
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, double> Known = new();

    public static double Of(string name, double usual) => Known.TryGetValue(name, out double k) ? k : Known[name] =
        Environment.GetEnvironmentVariable(name) is { } t ? double.Parse(t, System.Globalization.CultureInfo.InvariantCulture) : usual;
}
