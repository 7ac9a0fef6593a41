measure-corrected = { $name } (с поправкой)
measure-raw = { $name } (без поправки)
measure-parameter = Параметр
measure-unit = Ед.
measure-current = Текущее
measure-mean = Среднее
measure-min = Минимум
measure-max = Максимум
measure-departure = Наиб. откл.
measure-deviation = СКО
measure-share = Годных, %
measure-good = Годных
measure-missing = Пропусков
measure-from = Начало
measure-to = Конец
measure-elapsed = От начала, с
measure-samples = Измерения
measure-averages = Результаты усреднения
measure-alarms = Тревоги
alarm-below = { $name }: до { $value }, ниже границы { $limit }
alarm-above = { $name }: до { $value }, выше границы { $limit }
alarm-acknowledged = Квитирована
alarm-what = Что произошло
channel-not-finite = Границы и коэффициенты должны быть числами.
channel-bad-decimals = Число знаков после запятой — целое от 0 до { $most }.
channel-bad-window = Интервал усреднения — целое число секунд от 1 до { $most }.
channel-limits-crossed = Нижняя граница должна быть меньше верхней.
channel-bad-degree = Нужен хотя бы один коэффициент, а степень полинома — не выше { $most }.
channel-negative-tolerance = Погрешность порога не может быть отрицательной.
channel-threshold-limits = Один коэффициент задаёт порог, а порогу нужны обе границы. Задайте их или добавьте коэффициент c1.
average-not-a-number = «{ $name }» — не измеряемая величина, усреднить её нельзя.
average-nothing = Среди выбранных параметров нет числовых. Их список даёт команда read.
average-until-interrupted = Идёт усреднение. Нажмите Ctrl+C, чтобы остановить его и увидеть результат.
average-no-samples = Усреднение остановлено раньше первого отсчёта.
action-start-averaging = Начать усреднение
action-stop-averaging = Завершить усреднение
action-recordings = Записи измерений…
measure-table = Таблица
measure-alarms-count = Тревоги ({ $count })
measure-adc = Код АЦП
measure-table-note = Среднее, минимум, максимум, наибольшее отклонение от среднего и СКО — за скользящий интервал, обычно 10 минут. Интервал, границы и поправку задаёт кнопка слева от параметра.
measure-clear = Сбросить статистику
measure-clear-hint = Начать скользящий интервал заново. В приборе ничего не меняется.
measure-polling = Опрос
measure-polling-hint = Опрос идёт и на других вкладках. Отключите его, чтобы освободить линию.
measure-stopped = Опрос отключён: значения не обновляются, границы не проверяются.
measure-ended = Измерения прекращены: прибор больше не опрашивается. Всё записанное сохранено.
measure-apply = Применить
measure-delete = Удалить
measure-samples-count = { $count } { $count ->
        [one] отсчёт
        [few] отсчёта
       *[other] отсчётов
    }
measure-choose = Что измерять…
measure-choose-title = Что измерять
measure-choose-none = Снять все
measure-chosen = Выбрано: { $count }
measure-nothing = Параметры не выбраны
measure-nothing-next = Отметьте числовые параметры, за которыми нужно следить.
measure-every = Период опроса
measure-every-fixed = Пока идёт запись, период опроса не меняется.
measure-seconds = { $seconds } с
measure-least-share = Годных отсчётов для среднего, %
measure-bad-share = целое от 0 до 100
alarm-sound = Звук тревоги
alarm-sound-off = Без звука
alarm-sound-once = Один раз
alarm-sound-every = Повторять через { $time }
alarm-began = с { $time }
alarm-ended = в границах с { $time }
alarm-more = И ещё { $count } { $count ->
        [one] тревога
        [few] тревоги
       *[other] тревог
    }.
alarm-acknowledge = Квитировать
alarm-goes-on = продолжается
alarm-not-acknowledged = нет
alarm-none = Тревог не было
alarm-none-next = Границы задаются в таблице на вкладке «Измерения», кнопкой слева от параметра.
average-start = Начать усреднение (F8)
average-stop = Завершить усреднение (F9)
average-under-way = Идёт усреднение
average-result = Результат усреднения
average-kept = Результат усреднения сохранён.
average-none = Результатов усреднения нет
average-none-next = У подключённого прибора F8 начинает усреднение, а F9 завершает его и сохраняет результат здесь.
average-delete-title = Удаление результата
average-delete-question = Удалить результат усреднения { $when }? Вернуть его будет нельзя.
average-unfinished = { $device }: идёт усреднение, его результат не сохранится.
channel-open = Настроить: { $name }
channel-name = Своё название
channel-unit = Единица измерения
channel-decimals = Знаков после запятой
channel-automatic = авто
channel-window = Интервал усреднения, с
channel-lower = Нижняя граница
channel-upper = Верхняя граница
channel-none = нет
channel-coefficients = Коэффициенты поправки
channel-coefficients-hint = c0 c1 c2 … через пробел
channel-x0 = Смещение x0
channel-tolerance = Погрешность порога
channel-polynomial-note = Поправка: y = c0 + c1·(x − x0) + c2·(x − x0)² + …, до 9-й степени. Границы относятся к значению с поправкой. В прибор ничего не записывается.
channel-threshold-note = Один коэффициент — это порог. От c0 плюс погрешность и выше получается верхняя граница, от c0 минус погрешность и ниже — нижняя, а между ними — середина.
channel-unit-only = Изменится только подпись: прибор даёт значения в { $unit }. Для пересчёта задайте коэффициенты.
channel-preview = Сейчас: { $raw } → { $corrected }
record-open = Начать запись…
record-title = Запись измерений
record-every-sample = Каждый отсчёт
record-by-periods = Итоги за каждые
record-period = Период записи
record-bad-period = Период — целое число секунд от { $least } до { $most }.
record-no-figures = Отметьте хотя бы одну величину.
record-reset-maxima = Сбрасывать максимумы прибора после каждого периода
record-reset-note = После каждого периода прибору будет послана команда, и накопленные в нём максимумы пропадут.
record-note = Данные сразу сохраняются на диск, даже при свёрнутом окне. Открыть и выгрузить их можно в любой момент кнопкой «Записи».
record-start = Начать запись
record-stop = Остановить запись
record-rows = { $count } { $count ->
        [one] строка
        [few] строки
       *[other] строк
    }
record-under-way = { $device }: идёт запись измерений, { $rows }.
record-disk-error = Новые строки не сохраняются и ждут в памяти. { $error }
record-reset-error = Сброс максимумов не подтверждён. { $error }
record-stopped = Запись остановлена. Открыть и выгрузить её можно кнопкой «Записи».
record-unfinished = { $device }: идёт запись измерений. Она прервётся, записанное сохранится.
recordings-open = Записи…
recordings-title = Записи измерений: { $device }
recordings-none = Записей нет. Подключите прибор и нажмите «Начать запись» на вкладке «График» или «Измерения».
recordings-running = идёт
recordings-plot = На график
recordings-delete-title = Удаление записи
recordings-delete-question = Удалить запись { $when }? Вернуть её будет нельзя.
