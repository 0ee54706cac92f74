namespace Field.Office.Report;

/// <summary>An axis from <paramref name="Start"/> at the left or bottom to <paramref name="End"/>, and the labels on it.</summary>
internal sealed record Ruler(string Title, double Start, double End, (double At, string Label)[] Ticks)
{
    /// <summary>Ticks at round values of <c>value * scale + shift</c>.</summary>
    public static Ruler Round(string title, double start, double end, int ticks = 6, double scale = 1, double shift = 0, double finest = 0)
    {
        end = end == start ? start + 1 : end;
        double low = Math.Min(start * scale, end * scale) + shift, high = Math.Max(start * scale, end * scale) + shift;
        double step = Math.Max(RoundStep((high - low) / ticks), finest), first = Math.Ceiling((low / step) - 1e-6);
        return new Ruler(title, start, end, [.. Enumerable.Range(0, 2 * ticks).Select(i => (first + i) * step)
            .TakeWhile(value => value <= high + (1e-6 * step)).Select(value => ((value - shift) / scale, Spelling.Number(value, 4)))]);
    }

    /// <summary>The next of 1, 2 and 5 times a power of ten.</summary>
    public static double RoundStep(double rough) =>
        Math.Pow(10, Math.Floor(Math.Log10(rough))) is var power && rough <= power ? power
        : rough <= 2 * power ? 2 * power
        : rough <= 5 * power ? 5 * power : 10 * power;

    public double Share(double value) => Math.Clamp((value - Start) / (End - Start), 0, 1);
}

/// <summary>One figure as SVG. All have the same width, so those along the line stand one under another.</summary>
internal sealed class Plot(Ruler across, Ruler up, double height)
{
    public const double Width = 600;
    private const double Left = 52, Top = 34, Right = 72, Bottom = 38;
    private readonly List<Html> marks = [];
    private double legendEnd = Left;

    public Plot Image(Picture picture) => Add(Html.Of($"""
        <image x="{Left}" y="{Top}" width="{Width}" height="{height}" preserveAspectRatio="none" href="{picture.ToDataAddress()}"/>
        """));

    /// <summary>A value that is not finite breaks the line.</summary>
    public Plot Line(string style, IEnumerable<(double X, double Y)> points)
    {
        List<Html> path = [];
        bool isDown = false;
        foreach (var (x, y) in points)
        {
            if (double.IsFinite(y))
                path.Add(isDown ? Html.Of($"L{X(x)} {Y(y)}") : Html.Of($"M{X(x)} {Y(y)}h.01"));
            isDown = double.IsFinite(y);
        }
        return Add(Html.Of($"""<path class="{style}" d="{Html.Join(path)}"/>"""));
    }

    public Plot Dots(string style, IEnumerable<(double X, double Y)> points) =>
        Line(style, points.DistinctBy(point => (Math.Round(X(point.X)), Math.Round(Y(point.Y))))
            .SelectMany(point => new[] { point, (0, double.NaN) }));

    /// <summary>A labelled box; an infinite side runs to the frame.</summary>
    public Plot Box(string style, string label, double from, double to, double one, double other)
    {
        double left = Math.Min(X(from), X(to)), top = Math.Min(Y(one), Y(other)), width = Math.Abs(X(to) - X(from));
        // Under the box where there is room, so that it does not hide what it names.
        double bottom = Math.Max(Y(one), Y(other)), labelAt = 12 + (bottom + 16 < Top + height ? bottom : top);
        return Add(Html.Of($"""
            <rect class="{style}" x="{left}" y="{top}" width="{Math.Max(width, 1)}" height="{bottom - top}"/>
            <text class="tag" x="{Math.Clamp(left + (width / 2), Left + 24, Left + Width - 24)}" y="{labelAt}">{label}</text>
            """));
    }

    public Plot Legend(string style, string label)
    {
        double length = style.Contains("dot", StringComparison.Ordinal) ? 0.1 : 12;
        Add(Html.Of($"""
            <path class="{style}" d="M{legendEnd + 12 - length} {Top - 11}h{length}"/>
            <text class="start" x="{legendEnd + 19}" y="{Top - 7}">{label}</text>
            """));
        legendEnd += 38 + (5.4 * label.Length);
        return this;
    }

    public Plot Over(Ruler? second) => second is null ? this : Add(Html.Of($"""
        {Html.Join(second.Ticks.Select(tick => Html.Of(
            $"""<path class="rule" d="M{X(tick.At)} {Top}v-4"/><text x="{X(tick.At)}" y="{Top - 8}">{tick.Label}</text>""")))}
        <text x="{Left + (Width / 2)}" y="{Top - 22}">{second.Title}</text>
        """));

    public Plot Bar(ColourScale scale, string title)
    {
        var bar = new Picture(1, scale.Levels, scale.Palette);
        for (int i = 0; i < scale.Levels; i++)
            bar.Set(0, i, scale.Levels - i);
        var ruler = Ruler.Round(title, scale.Low, scale.High, 6);
        const double At = Left + Width + 8;
        return Add(Html.Of($"""
            <image x="{At}" y="{Top}" width="10" height="{height}" preserveAspectRatio="none" href="{bar.ToDataAddress()}"/>
            <rect class="rule" x="{At}" y="{Top}" width="10" height="{height}"/>
            {Html.Join(ruler.Ticks.Select(tick => Html.Of(
                $"""<text class="start" x="{At + 13}" y="{Top + 3.5 + (height * (1 - ruler.Share(tick.At)))}">{tick.Label}</text>""")))}
            <text transform="translate({At + 60} {Top + (height / 2)}) rotate(-90)">{title}</text>
            """));
    }

    public Html Figure(string caption, bool showsCaption = true) => Html.Of($"""
        <figure><svg viewBox="0 0 {Left + Width + Right} {Top + height + Bottom}" role="img" aria-label="{caption}">
        {Html.Join(up.Ticks.Select(tick => Html.Of($"""
            <path class="grid" d="M{Left} {Y(tick.At)}h{Width}"/><path class="rule" d="M{Left} {Y(tick.At)}h-4"/>
            <text class="end" x="{Left - 6}" y="{Y(tick.At) + 3.5}">{tick.Label}</text>
            """)))}
        {Html.Join(marks)}
        <rect class="rule" x="{Left}" y="{Top}" width="{Width}" height="{height}"/>
        {Html.Join(across.Ticks.Select(tick => Html.Of($"""
            <path class="rule" d="M{X(tick.At)} {Top + height}v4"/><text x="{X(tick.At)}" y="{Top + height + 16}">{tick.Label}</text>
            """)))}
        <text x="{Left + (Width / 2)}" y="{Top + height + 32}">{across.Title}</text>
        <text transform="translate(10 {Top + (height / 2)}) rotate(-90)">{up.Title}</text>
        </svg>{(showsCaption ? Html.Of($"<figcaption>{caption}</figcaption>") : default)}</figure>
        """);

    private Plot Add(Html mark)
    {
        marks.Add(mark);
        return this;
    }

    private double X(double value) => Left + (Width * across.Share(value));

    private double Y(double value) => Top + (height * (1 - up.Share(value)));
}
